"""The exported tables, as other programs read them."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq
from campaigns import REPOSITORY, spansweep

TABLES = ["results", "spans", "nodes", "routes"]
MANUAL = (REPOSITORY / "docs/results.md").read_text(encoding="utf-8")


def test_columns_are_plain_and_documented(real: Path) -> None:
    for name in TABLES:
        file = pq.ParquetFile(real / f"{name}.parquet")
        for field in file.schema_arrow:
            assert str(field.type) in {"int64", "double", "bool", "string"}
            assert f"`{re.sub(r'[0-9]+$', 'SIZE', field.name)}`" in MANUAL
        metadata = file.metadata.metadata
        assert metadata[b"spansweep.format_version"] == b"1"
        assert metadata[b"spansweep.sweep"] == (real.parent / "sweep.toml").read_bytes()
        assert b"HiGHS" in metadata[b"spansweep.solver"]
        assert metadata[b"spansweep.version"].decode() in spansweep("--version")


def test_the_tables_add_up_to_each_other(real: Path) -> None:
    database = duckdb.connect()
    for name in TABLES:
        database.read_parquet(str(real / f"{name}.parquet")).create_view(name)
    totals = """
        SELECT job_key, spans, working_capacity, spare_capacity, modular_capacity,
               spans_eliminated, modules_48, total_demand, working_capacity
        FROM results WHERE cost IS NOT NULL ORDER BY 1"""
    summed = """
        FROM (SELECT job_key, count(*), sum(working), sum(spare), sum(capacity),
                     sum(eliminated::INT), sum(modules_48) FROM spans GROUP BY 1)
        JOIN (SELECT job_key, sum(flow), sum(flow * hops) FROM routes
              WHERE kind = 'working' GROUP BY 1) USING (job_key) ORDER BY 1"""
    assert database.sql(totals).fetchall() == database.sql(summed).fetchall()


def test_what_does_not_apply_is_null(real: Path) -> None:
    cells = pd.read_parquet(real / "results.parquet")
    assert len(cells) == cells.job_key.nunique() == 19 * 3 * 3 * 2
    infeasible = cells[cells.status == "infeasible"]
    of_designs = ["cost", "gap", "spans_eliminated", "modules_12", "cut_pairs"]
    assert len(infeasible) > 0 and infeasible[of_designs].isna().all(axis=None)
    of_mjcp = ["spans_eliminated_min", "working_routes", "keep_all_cost"]
    assert cells[cells.method != "mjcp"][of_mjcp].isna().all(axis=None)
    assert cells[cells.method == "pmscp"].saving_percent.isna().all()
    assert cells[cells.cost_scheme.str.startswith("@")].modules_24.isna().all()
    assert cells[cells.network == "=1+1"].seed.isna().all()


def test_no_csv_field_is_a_formula(real: Path) -> None:
    fields = set()
    for path in real.rglob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            fields |= {field for row in csv.reader(file) for field in row}
    assert {"'=1+1", "'=2+2", "'@SUM(1)<img src=x>"} <= fields
    signed = [field for field in fields if field.startswith(("=", "+", "-", "@"))]
    assert all(re.fullmatch(r"-[0-9.e+-]+", field) for field in signed)
    for name in TABLES:
        exact = pd.read_parquet(real / f"{name}.parquet")
        assert pd.read_csv(real / f"{name}.csv").shape == exact.shape


def examples(language: str) -> list[str]:
    found = re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)
    assert found
    return found


def test_the_python_examples_run(real: Path) -> None:
    for code in examples("python"):
        printed = subprocess.check_output([sys.executable, "-c", code], cwd=real.parent)
        assert printed.strip()


def test_the_duckdb_examples_run(real: Path) -> None:
    database = duckdb.connect(config={"file_search_path": str(real.parent)})
    for query in examples("sql"):
        assert database.sql(query).fetchall()
