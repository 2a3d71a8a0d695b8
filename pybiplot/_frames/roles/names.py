"""What an English name suggests of its column or row. The values have to bear it out.

Each pattern is for a name's `title`.
"""

import re
from collections.abc import Hashable
from functools import lru_cache

# The parts of a study's layout, whose names no measurement shares.
_LAYOUT = (
    "site|plot|quadrat|transect|station|block|batch|cage|tank|tray|bottle|judge|rater|observer|"
    "interviewer"
)
# Other things that it numbers. The same word may name a measurement, as years of "school" do.
_UNITS = _LAYOUT + (
    "|row|case|obs|observation|record|serial|subject|subj|patient|pat|respondent|respond|resp|"
    "participant|person|pers|individual|indiv|ind|child|kid|baby|mom|mother|father|couple|family|"
    "fam|household|hh|student|stud|pupil|teacher|school|sch|class|classroom|worker|employee|"
    "customer|client|user|member|player|team|firm|company|store|account|order|invoice|ticket|"
    "transaction|product|item|doctor|physician|hospital|clinic|center|centre|sample|specimen|"
    "cluster|village|town|city|commune|community|district|county|tract|state|province|region|"
    "country|dept|department|farm|herd|litter|nest|brood|animal|pig|cow|calf|sheep|rat|mouse|dog|"
    "bird|chick|fish|tree|plant|genotype|gen|study|session|policy|claim|cust"
)
_NUMBER = r"(no|nr|nbr|num|number|code|#)"

_WORD_IN_ID = r".*(aid|acid|[ai]pid|oid|[lq]uid|ovid|[ao]lid|umid|[gb]rid|phid|bid|^.mid|wid|resid)"
# Such a word may also be a family of animals, as "cichlid" is.
FUSED_ID = re.compile(rf"(?!{_WORD_IN_ID}$|.* of code$)([a-z]{{2,}}id|.+code) ?\d?")
UNIT = re.compile(
    rf"(({_UNITS}) ?{_NUMBER}?|index|idx|key|.+ (no|nr|nbr|#)) ?\d?|{_NUMBER}|{FUSED_ID.pattern}"
)
# With few values, such a word may be a rating or a count.
PERSON = re.compile("subject|subj|patient|respondent|participant")
LAYOUT = re.compile(_LAYOUT)
UNIT_ID = re.compile(rf"(.* )?({_UNITS}|tax|taxon|taxonomy|species|otu|asv|gene|feature) ?id")
POSTCODE = re.compile(r"(.* )?(zip|zip ?code|post(al)? ?code)")
IDENTIFIER = re.compile(
    rf"(?!(.* )?(has|is) |[abklm]id$)((.* )?(id|ids|identifier|[gu]?uid)|#|id .*|"
    rf"id ?(\d*|{_NUMBER})|{UNIT_ID.pattern}|[a-z]id|(.* )?({_UNITS}) ?code|"
    rf"({_UNITS})id ?\w{{1,2}}|id({_UNITS})|sku|pmid|(ear|pit) ?tag|"
    r"(row|case|obs|record|serial|subject|subj|patient|respondent|participant|person|sample|"
    r"customer|account|order|invoice|ticket|site|plot|station|household|hh|student|user|firm|cust|"
    r"policy|claim|response|catalog(ue)?|"
    r"(.* )?(bib|jersey|shirt|tag|band|badge|card|licen[cs]e|registration|reference|accession))"
    rf" ?{_NUMBER}|(.* )?(isbn|issn|ssn|mrn|ean|upc|barcode|bib|fips)( ?1[03])?|seqn|"
    rf"{POSTCODE.pattern}|.+ key|unnamed \d+|row ?names?)"
)
MAYBE_PHONE = re.compile("(.* )?(mobile|cell|contact)")  # or how many have one
PHONE = re.compile(
    rf"(.* )?((tele|cell)?phone|tel|mobile|cell|fax|whats ?app|msisdn|contact) ?({_NUMBER}|\d)?"
)
# A column of such a name measures something, even if it counts up by ones.
SEQUENCE = re.compile(
    r"\b(year|yr|month|week|day|date|time|hour|minute|age|period|quarter|trend|rank|dose)s?\b"
)
MEASUREMENT = re.compile(
    r"\b(age|year|month|day|time|height|weight|length|width|size|price|cost|income|salary|score|"
    r"rating|rank|rate|temp|temperature|speed|dose|conc|sex|gender|group|type|region|pop)\b"
)
YEAR = re.compile(r"(.* )?(year|yr)")
SETTING = re.compile(
    r"(depth|altitude|elevation|lat|latitude|lon|long|longitude|easting|northing|temp|temperature|"
    r"ph|p h|salinity|month|day|week|date|rep|replicate|effort|area)( \w{1,3})?"
)

# What survey programs and databases record about each entry.
TIME_STAMP = re.compile(
    r"(.* )?time ?stamp|date ?stamp|(last |date )?(submitted|submission|submit|created|modified|"
    r"updated) ?(at|on|date|time)?|recorded ?(at|date)|date (started|last action)|completion time|"
    r"ts|(unix|posix|epoch) ?(time|ms|s|seconds|millis)?"
)
PAPERWORK = re.compile(
    r"last ?page( seen)?|duration in seconds|start ?language|"
    r"ip ?addr(ess)?|user ?agent|interview ?time|(.* )?recaptcha score|redcap .+|"
    r"recipient (last name|first name|email)|external (data )?reference|form ?version"
)
MAYBE_PAPERWORK = re.compile(
    r"status|progress|finished|completed?|.+ complete|seed|duration|time taken|browser|"
    r"user language|distribution channel|location (latitude|longitude)|"
    r"(start|end)(ed)? ?(date|time|at)?"
)
_LIMESURVEY_CODE = re.compile(  # as in "submitdate. Date submitted"
    r"^(submitdate|lastpage|startlanguage|seed|startdate|datestamp|ipaddr|interviewtime)\. "
)

_WEIGHT = r"(weights?|wt|wts|wgt|wght)"
SURVEY_WEIGHT = re.compile(
    rf"(.* )?(sampling|survey|svy|design|post ?strat\w*|raking|raked|calibrat\w+|household|"
    rf"hh|population|pop|analysis|replicate|probability|expansion) ?{_WEIGHT} ?\d*|"
    r"([dp]|an)weight|pspwght|fnlwgt|(per|asec)wt|repwtp?\d+|pwgtp\d*|wt(mec|int|saf)\w*yr|wtss\w*|"
    r"wtfinl|llcpwt|ipw|iptw|fpc\d?|expansion factor|w fs(tu|ch)wt|"
    r"(samp|tot|fin|final) ?(wgt|wght)|sampwt|(wgt|wght) final"
)
WEIGHT = re.compile(
    rf"((final|sample|samp|base|case|person) ?)?{_WEIGHT}( ?\d+| final)?|pw|finalwt"
)
ANY_WEIGHT = re.compile(r"weight|wgt|wght|\bwt|wt\b|^pw$")
BODY = re.compile(r"\b(height|ht|hgt|length|bmi)")
INCLUSION = re.compile(r"((sampling|selection|inclusion) )?prob(ability)?")
STRATUM = re.compile(r"(.* )?(v?strat(um|a)?|sdmvstra|ststr)( ?(id|no|code))?")
SAMPLING_UNIT = re.compile(r"(v|sdmv)?psu( ?(id|no|code))?|(primary )?sampling unit")

TOTAL = re.compile(r"\b((sub|grand)?totals?|tot|sums?|margin|summe|gesamt|totaal|totale)\b|^all$")
STATISTIC = re.compile(
    r"\b(mean|average|avg|median|sd|std|stdev|min|minimum|max|maximum|richness|shannon|simpson|"
    r"se|sem|var|variance|cv|evenness|pielou|taxa|species|individuals|score|"
    r"diversity|overall|abundance|occurrences?|frequency|count|reads)\b|^[nsh]$|"
    r"^(n|no|num|number)( of)? ?(species|spp|taxa|otus)$"
)
SHARE = re.compile(
    r"%|\b(pct|perc|percent|percentage|prop|proportion|share|frac|fraction|rel\w*)\b"
)
TAXON = re.compile(
    r"(otu|asv|zotu|sp|spp|species|taxon|taxa|gene|feature) ?\d+|[dk] (bacteria|archaea).*"
)
_SUMMARY = re.compile(
    r"((grand|column|col|row|sub) ?)?(totals?|sums?|summe|gesamt|totaal|totale|mean)"
)
_LABELLING = re.compile(
    rf"(# )?((.* )?id( ?{_NUMBER})?|(site|plot|sample|station|subject|respondent|"
    r"participant|patient|record|feature|otu) ?(id|no|nr|number|code|name)?)"
)


def title(name: Hashable) -> str:
    """Return a name as words in lower case: "patientID" is "patient id"."""
    return _words(str(name))


@lru_cache(maxsize=4096)
def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _LIMESURVEY_CODE.sub("", text))
    return " ".join(re.findall(r"[^\W_]+|[#%]", spaced.casefold()))


def names_rows(name: Hashable) -> bool:
    """Return whether a column's name is one that labels of rows go by, such as "ID No"."""
    return bool(_LABELLING.fullmatch(title(name)))


def names_summary(label: Hashable) -> bool:
    """Return whether a label is that of a total or a mean, and of nothing else."""
    return bool(_SUMMARY.fullmatch(title(label)))
