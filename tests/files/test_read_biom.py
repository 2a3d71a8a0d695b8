"""BIOM tables and QIIME 2's artifacts, as biom-format and scikit-bio write them."""

import gzip
import io
import json
import pickle
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import sparse

import pybiplot as pb
from conftest import imported
from pybiplot._files import limits

COUNTS = pd.DataFrame(
    [[5, 0, 1, 0], [0, 2, 7, 0], [3, 3, 0, 9]], ["gut", "skin", "öra"], ["007", "12", "c", "d"]
)
SPARSE = COUNTS.astype(pd.SparseDtype("int64", 0))
LINEAGES = {
    "007": "k__Bacteria; p__Firmicutes; g__Blautia",
    "12": "k__Bacteria; p__Firmicutes; g__Blautia",
    "c": "k__Bacteria; p__Bacteroidetes; g__",
    "d": "Unassigned",
}
ABOUT = pd.DataFrame({"site/side": ["a", "b", "a"], "pH": [6.5, 7.0, np.nan]}, COUNTS.index)
TAXONOMY = "Feature ID\tTaxon\tConfidence\n" + "".join(
    f"{feature}\t{lineage}\t0.9\n" for feature, lineage in LINEAGES.items()
)
UUID = "45c12936-4b60-484d-bbe1-98ff96bad145"


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (path := tmp_path / "table").write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return save


def table(counts=COUNTS):
    features = [{"taxonomy": text.split("; "), "score": 0.5} for text in LINEAGES.values()]
    samples = ABOUT.astype(object).fillna("").astype(str).to_dict("records")
    ids = list(counts.columns), list(counts.index)
    return imported("biom").Table(counts.to_numpy().T, *ids, features, samples)


def hdf5(change=lambda file: None, counts=COUNTS):
    with imported("h5py").File(stream := io.BytesIO(), "w") as file:
        table(counts).to_hdf5(file, "a test")
        change(file)
    return stream.getvalue()


def document(**changes):
    return json.dumps(json.loads(table().to_json("a test")) | changes, indent=1)


def artifact(kind, name, data):
    """The layout is that of "Anatomy of an Archive", in QIIME 2's documentation for developers."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"{UUID}/provenance/metadata.yaml", "type: Another\n")
        archive.writestr(f"{UUID}/metadata.yaml", f"uuid: {UUID}\ntype: {kind}\nformat: null\n")
        archive.writestr(f"{UUID}/VERSION", "QIIME 2\narchive: 5\nframework: 2023.5.1\n")
        archive.writestr(f"{UUID}/data/{name}", data)
    return stream.getvalue()


def feature_table():
    return artifact("FeatureTable[Frequency]", "feature-table.biom", hdf5())


def by_scikit_bio():
    imported("skbio.io").write(table(), "biom", stream := io.BytesIO())
    return stream.getvalue()


def refused(path, cause, read=pb.read_table):
    with pytest.raises(pb.DataError, match=cause):
        read(path)


WRITERS = {
    "JSON": lambda: table().to_json("a test"),
    "indented JSON": lambda: "\ufeff" + document().replace("\n", "\r\n"),
    "HDF5": hdf5,
    "gzip": lambda: gzip.compress(hdf5()),
    "scikit-bio": by_scikit_bio,
    "artifact": feature_table,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_samples_are_sparse_rows_with_their_metadata(saved, kind):
    found = pb.read_table(saved(WRITERS[kind]()))
    assert_frame_equal(found, SPARSE)
    assert found.attrs["taxonomy"] == LINEAGES
    assert_frame_equal(pd.DataFrame(found.attrs["sample_metadata"]), ABOUT, check_like=True)
    assert found.attrs["feature_metadata"] == {"score": dict.fromkeys(COUNTS, 0.5)}


@pytest.mark.parametrize("kind", ["JSON", "HDF5", "artifact"])
def test_a_cut_file(saved, kind):
    data = WRITERS[kind]()
    for length in (len(data) // 2, len(data) - 30):
        refused(saved(data[:length]), "It is damaged.* (BIOM|QIIME 2) file")


def test_dense_and_empty_json_and_fractions(saved):
    dense = document(matrix_type="dense", data=COUNTS.T.to_numpy().tolist())
    assert_frame_equal(pb.read_table(saved(dense)), COUNTS)
    assert not pb.read_table(saved(document(data=[]))).to_numpy().any()
    assert_frame_equal(pb.read_table(saved(hdf5(counts=COUNTS / 4))).sparse.to_dense(), COUNTS / 4)


def test_a_field_called_data_is_not_the_counts(saved):
    text = json.dumps({"notes": {"data": [[0, 0, 99]]}} | json.loads(document()))
    assert_frame_equal(pb.read_table(saved(text)), SPARSE)


def test_a_table_with_more_cells_than_the_limit_stays_sparse(saved, monkeypatch):
    monkeypatch.setattr(limits, "MOST_CELLS", 10**4)
    ids = [f"f{k}" for k in range(500)]
    wide = imported("biom").Table(sparse.eye(500), ids, list(map(str, range(500))))
    found = pb.read_table(saved(wide.to_json("a test")))
    assert found.sparse.density == pytest.approx(1 / 500) and found.loc[7, "f7"] == 1


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shape": [10**9, 10**9]}, "declares 1,000,000,000 features"),
        ({"data": [[0, 3, 1]]}, "damaged"),
        ({"data": [[0, 0.5, 1]]}, "damaged"),
        ({"data": [[0, 1], [1, 1, 1, 1]]}, "damaged"),
        ({"matrix_type": "dense", "data": COUNTS.to_numpy().tolist()}, "declared shape"),
        ({"columns": [{"id": name} for name in "aab"]}, "distinct ids, but 'a'"),
        ({"matrix_element_type": "unicode", "data": [[0, 0, "sky"]]}, "cells are text"),
        ({"columns": [], "shape": [4, 0], "data": []}, "0 samples"),
    ],
)
def test_faulty_json(saved, changes, cause):
    refused(saved(document(**changes)), cause)


def replaced(path, make):
    def change(file):
        del file[path]
        make(file, path)

    return hdf5(change)


def test_metadata_with_no_names_as_r_writes_them_and_as_json_in_biom_2_0(saved):
    rows = [{"id": name, "metadata": text.split("; ")} for name, text in LINEAGES.items()]
    columns = [{"id": name, "metadata": ["x", "2"]} for name in COUNTS.index]
    found = pb.read_table(saved(document(rows=rows, columns=columns))).attrs
    assert found["taxonomy"] == LINEAGES and found["sample_metadata"]["field 2"]["gut"] == 2
    text = json.dumps([{"taxonomy": row["metadata"]} for row in rows])
    old = replaced("observation/metadata", lambda file, at: file.create_dataset(at, data=[text]))
    assert pb.read_table(saved(old)).attrs["taxonomy"] == LINEAGES


def test_hdf5_that_would_unpack_hugely_or_has_wrong_indices(saved):
    for path, options in {
        "observation/matrix/data": {"shape": (10**9,), "dtype": float},
        "sample/ids": {"shape": (10**8,), "dtype": imported("h5py").string_dtype()},
    }.items():
        data = replaced(path, lambda file, at, own=options: file.create_dataset(at, **own))
        refused(saved(data), "unpacks to more than the limit")
    wrong = replaced("observation/matrix/indices", lambda f, at: f.create_dataset(at, data=[9] * 7))
    refused(saved(wrong), "damaged")


def test_hdf5_reads_no_other_file(saved, tmp_path):
    h5py, other, path = imported("h5py"), tmp_path / "other", "observation/matrix/data"
    other.write_bytes(hdf5())
    layout = h5py.VirtualLayout((7,), float)
    layout[:] = h5py.VirtualSource(str(other), path, (7,))
    for member, make in (
        ("sample", lambda file, at: file.__setitem__(at, h5py.ExternalLink(other, at))),
        (path, lambda file, at: file.create_dataset(at, (7,), float, external=[(other, 0, 56)])),
        (path, lambda file, at: file.create_virtual_dataset(at, layout)),
    ):
        refused(saved(replaced(member, make)), "is a link")


def test_other_hdf5_and_a_missing_extra(saved, monkeypatch):
    refused(saved(data := replaced("observation", lambda *_: None)), "HDF5, but no BIOM table")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ImportError, match='"biom" extra'):
        pb.read_table(saved(data))


def test_an_artifact_that_would_unpack_hugely(saved, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 10**5)
    data = artifact("FeatureTable[Frequency]", "feature-table.biom", bytes(10**6))
    refused(saved(data), "unpacks to more than the limit")


def test_an_artifact_of_distances(saved):
    matrix = imported("skbio").DistanceMatrix([0.25, 1e-5, 1.125], list(COUNTS.index))
    text = matrix.write(io.StringIO()).getvalue()
    path = saved(
        artifact("DistanceMatrix % Properties('phylogenetic')", "distance-matrix.tsv", text)
    )
    assert_frame_equal(pb.read_distances(path), matrix.to_data_frame())
    refused(path, "artifact of distances.*read_distances")


def test_another_kind_is_named(saved):
    refused(saved(artifact("Visualization", "index.html", "")), r"visualization \(.qzv\)")
    refused(saved(artifact("Phylogeny[Rooted]", "tree.nwk", "(a,b);")), "of a tree.*tree=")
    refused(saved(artifact("FeatureData[Sequence]", "dna.fasta", "")), r"FeatureData\[Sequence\]")
    refused(saved(feature_table()), "of a feature table.*read_table", pb.read_distances)
    refused(saved(hdf5()), "BIOM table, not distances", pb.read_distances)
    refused(saved(hdf5()), "does not apply to BIOM", lambda path: pb.read_table(path, sheet="a"))


def test_a_zip_archive_of_a_folder_with_such_a_name_is_no_artifact(saved):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(f"{UUID}/taxonomy.tsv", TAXONOMY)
    assert pb.read_table(saved(stream.getvalue()))["Feature ID"].tolist() == list(LINEAGES)


def test_a_taxonomy_as_an_artifact_and_exported(saved):
    found = pb.read_table(saved(artifact("FeatureData[Taxonomy]", "taxonomy.tsv", TAXONOMY)))
    exported = pb.read_table(saved(TAXONOMY))
    assert found["Taxon"].to_dict() == found.attrs["taxonomy"] == LINEAGES
    assert_frame_equal(exported.set_index("Feature ID"), found)
    assert exported.attrs["taxonomy"] == LINEAGES


@pytest.mark.parametrize("separator", ["\t", ","])
def test_a_table_converted_to_text_keeps_its_layout(saved, separator):
    text = table().to_tsv("taxonomy", "taxonomy", "; ".join).replace("\t", separator)
    found = pb.read_table(saved(text), index="#OTU ID").drop(columns="taxonomy").T
    assert_frame_equal(found, COUNTS, check_dtype=False, check_names=False)
    assert found.attrs["taxonomy"] == LINEAGES


def test_the_taxonomy_lasts_through_pandas(saved, tmp_path):
    found = pb.read_table(saved(hdf5()))
    taxonomy = found.attrs["taxonomy"]
    assert pd.concat([found[:1], found[1:].copy()])["c"].attrs["taxonomy"] is taxonomy
    (dense := COUNTS.copy()).attrs = found.attrs
    dense.to_parquet(tmp_path / "table.parquet")
    for again in (pickle.loads(pickle.dumps(found)), pb.read_table(tmp_path / "table.parquet")):
        phyla = again.attrs["taxonomy"].to_frame()["phylum"].dropna().to_dict()
        assert phyla == {"007": "Firmicutes", "12": "Firmicutes", "c": "Bacteroidetes"}
    with pytest.raises(TypeError, match="read-only"):
        taxonomy["c"] = "k__Archaea"


def test_figures_print_taxa_and_frames_keep_ids(saved):
    hashed = COUNTS.set_axis([letter * 32 for letter in "abcd"], axis=1)
    fit = pb.ca(pb.read_table(saved(hdf5(counts=hashed))))
    printed = {text.get_text() for text in fit.plot().texts}
    assert printed >= {"Blautia (aaaaaa)", "Blautia (bbbbbb)", "Bacteroidetes", "Unassigned"}
    assert list(fit.columns.index) == list(hashed)
