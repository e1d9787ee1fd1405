"""Queries read anything and write nothing, and their rows come out whole in each format."""

import csv
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

import wbc_dask as wbc
from wbc_dask.cli.latex_letters import NEED_NOTHING, NEED_T1
from wbc_dask.db.scripts import literal

MINE = "country,region\nUSA,America\nCHN,Asia\n"
COPY = "copy (select 1) to 'mine.csv'"
LOG = "(storage = 'file', storage_path = 'logs')"
WRITES = [
    COPY,
    f"select 1; {COPY}",
    f"pivot hub on member; {COPY}",
    f"select 1;;/* ; */{COPY}; select 2",
    "copy (pivot hub on member) to 'mine.csv'",
    f"with c as ({COPY}) select * from c",
    f"WITH c AS MATERIALIZED (/* /* ) */ */ -- (\n{COPY.upper()}) from c",
    f"select 'Česko', $é$'$é$, e'\\'', (with c as (\u00a0{COPY}) from c)",
    "with c as (copy hub to 'mine.csv') from c",
    "with c as (copy \"hub\" to 'mine.csv') from c",
    "with c as (copy 'mine.csv' to 'other.csv') from c",
    f"with c as ({COPY}) pivot c on count",
    f"describe with c as ({COPY}) from c",
    f"explain analyze {COPY}",
    f"from query({literal(f'with c as ({COPY}) from c')})",
    f"from json_execute_serialized_sql(json_serialize_sql({literal(f'from enable_logging{LOG}')}))",
    f"select json_serialize_plan({literal(f'from enable_logging{LOG}')})",
    f"from query_table({literal(f'enable_logging{LOG}')})",
    f"from histogram({literal(f'enable_logging{LOG}')}, 1)",
    f"call enable_logging{LOG}",
    f"from enable_logging{LOG}; select 1",
    f'from system.main."Enable_Logging" /**/ {LOG}',
    f"from enable_logging\u3000{LOG}",
    f"from 'enable_logging'{LOG}",
    f"from $$enable_logging$${LOG}",
    f'from U&"enable_\\006cogging"{LOG}',
    f"pivot (from hub, enable_logging{LOG}) on member",
    "from enable_profiling(save_location = 'mine.csv'); select 1",
    "from force_checkpoint()",
    "set log_query_path = 'mine.csv'; select 1",
    "pragma profiling_output = 'mine.csv'",
    "attach 'new.duckdb'",
    "export database 'dump'",
    "create table t as pivot hub on member",
    "with c as (delete from notices returning *) from c",
    "with c as (select 'x') insert into notices from c",
    "with c as (pivot hub on member) insert into notices select country from c",
    f"select $\u00a0$'$\u00a0$; from enable_logging{LOG}; select $\u00a0$'$\u00a0$",
    "with € as (select 1), c as (copy € to 'mine.csv') from c",
    "select '\udce9'",
    "",
    "-- nothing",
]
TEXTS = [
    "a | b \\| c\\",
    "**bold** _it_ `code` ~~gone~~ [link](x) ![i](x) <b>tag</b> &amp; $x$ snake_case __init__",
    '[1] 50% & #2 {x} ^ ~ \\input{x} < > -- "q"',
    "* Côte d'Ivoire, Česko",
]
OF_TEXTS = f'select unnest([{", ".join(map(literal, TEXTS))}]) as "a_|_b%", -1.5e-9::double as n'


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working folder with one file of the user's."""
    monkeypatch.chdir(tmp_path)
    Path("mine.csv").write_text(MINE)
    return tmp_path


@pytest.mark.parametrize("query", WRITES, ids=ascii)
def test_a_query_cannot_write(small_folder, small_run, here, query):
    before = (small_folder / "results.duckdb").read_bytes()
    with pytest.raises(wbc.WbcError, match="The query"):
        small_run.sql(query)
    assert {file.name: file.read_text() for file in here.iterdir()} == {"mine.csv": MINE}
    assert (small_folder / "results.duckdb").read_bytes() == before


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("from countries join 'mine.csv' using (country)", 2),
        ("from countries join read_csv('*.csv') as m (country, part) using (country)", 2),
        ("pivot (from hub join 'mine.csv' using (country)) on region using count(*) group by tastes", 2),
        ("-- wide\nwith p as (pivot hub on tastes using first(member)) from p;", 24),
        ("unpivot (select 1 as a, 2 as b) on a, b", 2),
        ("(select 1) union all (values (2)); ((from range(3)))", 3),
        ("select '(copy x to y); enable_logging()' as query, count(copy) from (select 1 as copy) -- query(", 1),
        ("select histogram(member), repeat('é', 2) from query_table('hub')", 1),
        ("describe prices", 5),
        ("summarize prices", 5),
        ("from duckdb_columns() where table_name = 'prices' and schema_name = 'main'", 5),
    ],
)
def test_a_query_reads_pivots_and_joins_ones_own_file(small_run, here, query, rows):
    assert len(small_run.sql(query)) == rows


@pytest.mark.parametrize("kind", ["csv", "json", "markdown", "latex"])
def test_output_for_files_is_utf_8_on_a_windows_code_page(small_folder, kind, monkeypatch):
    from wbc_dask.cli import main

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n", write_through=True))
    main(["sql", str(small_folder), "select 'Česko 中国' as name", "--format", kind], standalone_mode=False)
    text = sys.stdout.buffer.getvalue().decode("utf-8")
    assert "Česko 中国" in (json.loads(text)[0]["name"] if kind == "json" else text) and "\r" not in text


def test_json_has_no_infinity_at_any_depth(small_folder, command):
    query = "select 'inf'::double as a, ['nan'::double, 1.5] as b, {'c': '-inf'::double} as c, 2.50 as d"
    text = command("sql", small_folder, query, "--format", "json").stdout
    assert json.loads(text) == [{"a": None, "b": [None, 1.5], "c": {"c": None}, "d": 2.5}]


def test_csv_keeps_line_breaks_inside_a_cell(small_folder, command):
    text = command("sql", small_folder, "select 'a' || chr(10) || 'b' as x", "--format", "csv").stdout
    assert list(csv.reader(io.StringIO(text))) == [["x"], ["a\nb"]]


def test_markdown_shows_text_as_it_was_written(small_folder, command):
    text = command("sql", small_folder, OF_TEXTS, "--format", "markdown").stdout
    cells = [token.children for token in MarkdownIt().enable(["table", "strikethrough"]).parse(text) if token.children]
    assert {part.type for cell in cells for part in cell} == {"text"}
    shown = ["".join(part.content for part in cell) for cell in cells]
    assert shown[::2] == ["a_|_b%", *TEXTS] and shown[1::2] == ["n", *["-1.5e-09"] * 4]


def test_markdown_and_latex_set_each_kind_of_value(small_folder, command):
    query = "select 'a' || chr(10) || 'b' as x_y, ['p', 'q'] as l, true as t, null as z, -2 / 3 as f, 2.5e17 as g"
    assert command("sql", small_folder, query, "--format", "markdown").stdout.splitlines() == [
        "| x_y | l    | t    | z |          f |       g |",
        "|:----|:-----|:-----|--:|-----------:|--------:|",
        "| a b | p, q | True |   | -0.6666667 | 2.5e+17 |",
    ]
    assert " ".join(command("sql", small_folder, query, "--format", "latex").stdout.split()) == (
        r"\begin{tabular}{lllrrr} \hline x\_y & l & t & z & f & g \\ \hline "
        r"a b & p, q & True & & $-0.6666667$ & $2.5\times10^{17}$ \\ \hline \end{tabular}"
    )


def test_rounded_columns_keep_their_zeros_and_populations_their_digits(small_folder, command):
    query = "select round(x::double, 1) as x, y::double as y from (values (25.02, 1386395001), (31.94, 3)) as t (x, y)"
    lines = command("sql", small_folder, query, "--format", "markdown").stdout.splitlines()
    assert lines[2:] == ["| 25.0 | 1386395001 |", "| 31.9 |          3 |"]


def test_latex_escapes_every_sign_and_wraps_long_text(small_folder, command):
    text = command("sql", small_folder, OF_TEXTS, "--format", "latex").stdout
    assert r"{p{0.50\linewidth}r}" in text and r"a\_\textbar{}\_b\%" in text and "\n{*} Côte" in text
    assert (
        r"{[}1{]} 50\% \& \#2 \{x\} \textasciicircum{} \textasciitilde{} \textbackslash{}input\{x\} "
        r"\textless{} \textgreater{} -{}- \texttt{\char34}q"
    ) in text


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("Côte d'Ivoire, Česko, Łódź, Iași, Re\u0301union", ""),
        ("Śląskie, Þingeyjarsveit", r"For Þ and ą in this table, pdflatex needs \usepackage[T1]{fontenc}"),
        ("Việt Nam, Ħamrun, Śląskie", "pdflatex may stop at Ħ and ệ in this table. Use XeLaTeX or LuaLaTeX"),
        ("Ελλάς\u200b", "U+200B in this table. Use XeLaTeX or LuaLaTeX"),
    ],
)
def test_latex_says_what_a_names_letters_need_even_in_the_last_row(small_folder, command, name, notice):
    query = f"select if(range = 1499, {literal(name)}, 'Chad') as name from range(1500) order by range"
    said = command("sql", small_folder, query, "--format", "latex").stderr
    assert notice in said and ("pdflatex" in said) == bool(notice)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize(
    ("letters", "preamble", "prints"),
    [
        (NEED_NOTHING, "", True),
        (NEED_NOTHING | NEED_T1, r"\usepackage[T1]{fontenc}", True),
        ("ą", "", False),
        ("ệ", r"\usepackage[T1]{fontenc}", False),
    ],
    ids=["no package", "fontenc", "fontenc is needed", "fontenc is not enough"],
)
def test_pdflatex_prints_the_letters_that_it_is_said_to(small_folder, command, tmp_path, letters, preamble, prints):
    query = f"select unnest([{', '.join(map(literal, [*TEXTS, *sorted(letters)]))}]) as name, -1.5e-9::double as n"
    table = command("sql", small_folder, query, "--format", "latex").stdout
    document = rf"\documentclass{{article}}{preamble}\begin{{document}}{table}\end{{document}}"
    (tmp_path / "paper.tex").write_text(document, encoding="utf-8")
    arguments = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "paper.tex"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, errors="replace")
    assert (done.returncode == 0) == prints, done.stdout


@pytest.mark.parametrize(("kind", "frame"), [("markdown", 2), ("latex", 6)])
@pytest.mark.parametrize("rows", [0, 1500])
def test_markdown_and_latex_give_every_row(small_folder, command, kind, frame, rows):
    result = command("sql", small_folder, f"from range({rows})", "--format", kind)
    assert len(result.stdout.splitlines()) == rows + frame
    assert ("longtable" in result.stderr) == (kind == "latex" and rows > 0)
