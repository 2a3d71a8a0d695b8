"""The works that an account of methods cites, each under the words that cite it."""

_WORKS = {
    "Aitchison 1986": "Aitchison, J. (1986). The Statistical Analysis of Compositional Data. "
    "Chapman and Hall.",
    "Anderson 2001": "Anderson, M. J. (2001). A new method for non-parametric multivariate "
    "analysis of variance. Austral Ecology 26, 32–46.",
    "Anderson 2006": "Anderson, M. J. (2006). Distance-based tests for homogeneity of multivariate "
    "dispersions. Biometrics 62, 245–253.",
    "Banfield and Gower 1980": "Banfield, C. F. and Gower, J. C. (1980). A note on the graphical "
    "representation of multivariate binary data. Applied Statistics.",
    "Benjamini and Hochberg 1995": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57, 289–300.",
    "Blanchet et al. 2008": "Blanchet, F. G., Legendre, P. and Borcard, D. (2008). Forward "
    "selection of explanatory variables. Ecology 89, 2623–2632.",
    "Borcard et al. 1992": "Borcard, D., Legendre, P. and Drapeau, P. (1992). Partialling out the "
    "spatial component of ecological variation. Ecology 73, 1045–1055.",
    "Bray and Curtis 1957": "Bray, J. R. and Curtis, J. T. (1957). An ordination of the upland "
    "forest communities of southern Wisconsin. Ecological Monographs 27, 325–349.",
    "Clarke 1993": "Clarke, K. R. (1993). Non-parametric multivariate analyses of changes in "
    "community structure. Australian Journal of Ecology 18, 117–143.",
    "Davison and Hinkley 1997": "Davison, A. C. and Hinkley, D. V. (1997). Bootstrap Methods and "
    "Their Application. Cambridge University Press.",
    "Dolédec and Chessel 1994": "Dolédec, S. and Chessel, D. (1994). Co-inertia analysis: an "
    "alternative method for studying species-environment relationships. Freshwater Biology 31, "
    "277–294.",
    "Dufrêne and Legendre 1997": "Dufrêne, M. and Legendre, P. (1997). Species assemblages and "
    "indicator species: the need for a flexible asymmetrical approach. Ecological Monographs 67, "
    "345–366.",
    "Escofier and Pagès 1994": "Escofier, B. and Pagès, J. (1994). Multiple factor analysis "
    "(AFMULT package). Computational Statistics and Data Analysis 18, 121–140.",
    "Gardner et al. 2005": "Gardner, S., le Roux, N. J., Rypstra, T. and Swart, J. P. J. (2005). "
    "Extending a scatterplot for displaying group structure in multivariate data: a case study. "
    "ORiON.",
    "Gower 1966": "Gower, J. C. (1966). Some distance properties of latent root and vector methods "
    "used in multivariate analysis. Biometrika 53, 325–338.",
    "Gower 1971": "Gower, J. C. (1971). A general coefficient of similarity and some of its "
    "properties. Biometrics 27, 857–874.",
    "Gower 1992": "Gower, J. C. (1992). Generalized biplots. Biometrika.",
    "Greenacre 2010": "Greenacre, M. (2010). Correspondence analysis of raw data. Ecology 91.",
    "Greenacre and Lewi 2009": "Greenacre, M. and Lewi, P. J. (2009). Distributional equivalence "
    "and subcompositional coherence in the analysis of compositional data, contingency tables and "
    "ratio scale measurements. Journal of Classification 26, 29–54.",
    "Hendrickson and White 1964": "Hendrickson, A. E. and White, P. O. (1964). Promax: a quick "
    "method for rotation to oblique simple structure. British Journal of Statistical Psychology "
    "17, 65–70.",
    "Hill and Gauch 1980": "Hill, M. O. and Gauch, H. G. (1980). Detrended correspondence "
    "analysis: an improved ordination technique. Vegetatio 42, 47–58.",
    "Horn 1965": "Horn, J. (1965). A rationale and test for the number of factors in factor "
    "analysis. Psychometrika 30, 179–185.",
    "Husson et al. 2010": "Husson, F., Lê, S. and Pagès, J. (2010). Exploratory Multivariate "
    "Analysis by Example Using R. Chapman and Hall.",
    "Josse and Husson 2012": "Josse, J. and Husson, F. (2012). Handling missing values in "
    "exploratory multivariate data analysis methods. Journal de la Société Française de "
    "Statistique 153(2), 79–99.",
    "Kaiser 1958": "Kaiser, H. F. (1958). The varimax criterion for analytic rotation in factor "
    "analysis. Psychometrika 23, 187–200.",
    "Kroonenberg and Lombardo 1999": "Kroonenberg, P. M. and Lombardo, R. (1999). Nonsymmetric "
    "correspondence analysis: a tool for analysing contingency tables with a dependence structure. "
    "Multivariate Behavioral Research 34, 367–396.",
    "Kruskal 1964": "Kruskal, J. B. (1964). Multidimensional scaling by optimizing goodness of fit "
    "to a nonmetric hypothesis. Psychometrika 29, 1–27.",
    "Lawley and Maxwell 1971": "Lawley, D. N. and Maxwell, A. E. (1971). Factor Analysis as a "
    "Statistical Method, second edition. Butterworths.",
    "Le Roux and Rouanet 2010": "Le Roux, B. and Rouanet, H. (2010). Multiple Correspondence "
    "Analysis. Sage.",
    "Legendre and Gallagher 2001": "Legendre, P. and Gallagher, E. D. (2001). Ecologically "
    "meaningful transformations for ordination of species data. Oecologia 129, 271–280.",
    "Legendre and Legendre 2012": "Legendre, P. and Legendre, L. (2012). Numerical Ecology, third "
    "English edition. Elsevier.",
    "Lozupone and Knight 2005": "Lozupone, C. and Knight, R. (2005). UniFrac: a new phylogenetic "
    "method for comparing microbial communities. Applied and Environmental Microbiology 71, "
    "8228–8235.",
    "Lozupone et al. 2007": "Lozupone, C. A., Hamady, M., Kelley, S. T. and Knight, R. (2007). "
    "Quantitative and qualitative beta diversity measures lead to different insights into factors "
    "that structure microbial communities. Applied and Environmental Microbiology 73, 1576–1585.",
    "Linting et al. 2007": "Linting, M., Meulman, J. J., Groenen, P. J. F. and van der Kooij, "
    "A. J. (2007). Nonlinear principal components analysis: introduction and application. "
    "Psychological Methods 12, 336–358.",
    "Lumley 2004": "Lumley, T. (2004). Analysis of complex survey samples. Journal of Statistical "
    "Software 9(1), 1–19.",
    "Mantel 1967": "Mantel, N. (1967). The detection of disease clustering and a generalized "
    "regression approach. Cancer Research 27, 209–220.",
    "Mardia et al. 1979": "Mardia, K. V., Kent, J. T. and Bibby, J. M. (1979). Multivariate "
    "Analysis. Academic Press.",
    "Martino et al. 2019": "Martino, C., Morton, J. T., Marotz, C. A., Thompson, L. R., Tripathi, "
    "A., Knight, R. and Zengler, K. (2019). A novel sparse compositional technique reveals "
    "microbial perturbations. mSystems 4(1).",
    "McArdle and Anderson 2001": "McArdle, B. H. and Anderson, M. J. (2001). Fitting multivariate "
    "models to community data: a comment on distance-based redundancy analysis. Ecology 82, "
    "290–297.",
    "Nenadić and Greenacre 2007": "Nenadić, O. and Greenacre, M. (2007). Correspondence analysis "
    "in R, with two- and three-dimensional graphics: the ca package. Journal of Statistical "
    "Software 20(3), 1–13.",
    "Olsson 1979": "Olsson, U. (1979). Maximum likelihood estimation of the polychoric correlation "
    "coefficient. Psychometrika 44, 443–460.",
    "Oksanen and Minchin 1997": "Oksanen, J. and Minchin, P. R. (1997). Instability of ordination "
    "results under changes in input data order: explanations and remedies. Journal of Vegetation "
    "Science 8, 447–454.",
    "Peres-Neto and Jackson 2001": "Peres-Neto, P. R. and Jackson, D. A. (2001). How well do "
    "multivariate data sets match? The advantages of a Procrustean superimposition approach over "
    "the Mantel test. Oecologia 129, 169–178.",
    "Rao and Wu 1988": "Rao, J. N. K. and Wu, C. F. J. (1988). Resampling inference with complex "
    "survey data. Journal of the American Statistical Association 83, 231–241.",
    "Sammon 1969": "Sammon, J. W. (1969). A non-linear mapping for data structure analysis. IEEE "
    "Transactions on Computers C-18, 401–409.",
    "Tantrum et al. 2003": "Tantrum, J., Murua, A. and Stuetzle, W. (2003). Assessment and pruning "
    "of hierarchical model based clustering. Proceedings of the Ninth ACM SIGKDD International "
    "Conference on Knowledge Discovery and Data Mining, 197–205.",
    "ter Braak 1986": "ter Braak, C. J. F. (1986). Canonical correspondence analysis: a new "
    "eigenvector technique for multivariate direct gradient analysis. Ecology 67, 1167–1179.",
}


def cited_in(text: str) -> list[str]:
    """Return the references of the works that a text cites in brackets, in alphabetical order."""
    return [work for words, work in _WORKS.items() if f"({words})" in text]
