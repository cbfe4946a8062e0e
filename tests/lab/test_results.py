import json
import random
import re
from contextlib import suppress

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from gtverify import load
from gtverify.core.arguments import on_command_line
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.lab.results.loading import listed_outcome, load_outcome
from tests.lab.result_sheets import EDITS, LAYOUTS


def design(labels):
    return Matrix(np.eye(len(labels)), pool_labels=labels)


NAMED, NUMBERED = design(["P01", "P02", "P03", "P04", "P05"]), design("12345")
WELLS = design(["A1", "A2", "A3", "B1", "B2"])
PLATES = design(["1-A1", "1-A2", "1-A3", "2-A1", "2-A2"])
CT, SPOTS = {"positive_below": 35}, {"positive_above": 9, "result_column": "Count"}
STACKED = "Counts\n,1,2,3\nA,0,90,2\nB,0,70,\n\nArea\n,1,2,3\nA,0,0.4,0.1\nB,0,0.3,"


def table(header, results, line="P0{n},{r}"):
    """A sheet whose results are given between bars. In every good one, the second and fifth are positive."""
    places = [
        {"n": n, "i": n - 1, "back": 6 - n, "plate": (n + 2) // 3, "well": (n - 1) % 3 + 1} for n in range(9)
    ]
    lines = [line.format(**places[n], r=r) for n, r in enumerate(results.split("|"), 1)]
    return "\n".join([header, *lines])


CALLS, CTS = "0|1|0|0|1", "Undetermined|29.8|0|38.2|33"
CLEAR = "Undetermined|29.8|0|N/A|33"
QUANTSTUDIO = (
    "* Block Type = 96-Well Block (0.2mL)\n" * 20
    + "\n[Sample Setup]\nWell\tSample Name\n1\tP05\n\n[Results]\n"
    + table(
        "Well\tWell Position\tOmit\tSample Name\tTarget Name\tC\u0442\tCt Mean\tCt SD\tCt Threshold\tHIGHSD",
        CTS,
        "{back}\tA{back}\tfalse\tP0{n}\tN1\t{r}\t\t\t0.2\tN\n{back}\tA{back}\tfalse\tP0{n}\tRP\t24\t\t\t0.2\tN",
    )
    + "\n6\tA6\tfalse\t\tN1\tUndetermined\n7\tA7\ttrue\tP01\tN1\t12\n\nAnalysis Type\tSingleplex"
)
BIO_RAD = table(
    ",Well,Fluor,Target,Content,Sample,Biological Set Name,Cq,Cq Mean,Cq Std. Dev,SQ Mean,Set Point",
    "NaN|29.8123456|NaN|38.2|33",
    ",A0{n},FAM,N1,Unkn,Pool {n},,{r},0,0,NaN,60",
)
LIGHTCYCLER = table(
    "Experiment: run 7  Selected Filter: FAM (465-510)\nInclude\tColor\tPos\tName\tCp\tStandard\tStatus",
    "|29.8||38.2|33",
    "True\t255\tA{n}\tP0{n}\t{r}\t0\t",
)
PLATE_VIEW = ",,1,2,3\nA,Content,Unkn,Unkn,Unkn\nA,Cq,NaN,24.1,NaN\nB,Content,Unkn,Unkn,\nB,Cq,NaN,30,"
BLOCKS = table("Green\nPool,Ct", CTS) + "\n\n" + table("Yellow\nPool,Ct", "24|24|24|24|24")
PLATE = ",1,2,3\nA,0,30,0\nB,0,31,"
BLANKS = CT | {"blank_negative": True}
SWAPPED = table("Pool,IC,Ct", CTS, "P0{n},24,{r}")

GOOD = [
    *[
        (NAMED, table("Pool,Result", results), {})
        for results in (
            CALLS,
            "-|+|-|-|++",
            "\u2212|'+|\u2013|-|+",
            "negative|Positive|NEG|neg.|POS",
            "Not Detected|Detected|not-detected|Not_detected|detected",
            "FALSE|TRUE|false|False|true",
            "no|yes|N|n|Y",
            "N|P|N|N|P",
            "|x|||X",
            "0.0|1.0|0.000e+00|0|1",
        )
    ],
    *[
        (NAMED, table("Pool;Ct", results, "P0{n};{r}"), CT)
        for results in (
            CTS,
            "N/A|29,8|0,00|38,2|34,99",
            "No Ct|29,881|-1|35|33,125",
            ">40|<10|>35|-|positive",
            "n.d.|2.98e1|Undet.|neg|33",
        )
    ],
    (NAMED, table("Pool,Spots", "0|300|10|<5|TNTC"), {"positive_above": 10}),
    (NAMED, table("Pool;RFU", "-3,5|1.234,5|10|2|2000", "P0{n};{r}"), {"positive_above": 100}),
    (NAMED, table("Pool,Copies", '0|"1,234"|0.5|1|"1,200,000"'), {"positive_above": 1}),
    (NAMED, table("", CALLS), {}),
    (NAMED, table("#,Pool,Result\n-,-,-", CALLS, "{back},P0{n},{r}"), {}),
    (NAMED, table("Pool,Ct (rep 1),Delta Ct,Ct IC", "999|30|999|999|31", "P0{n},{r},1,24"), CT),
    (NAMED, table("Run 7, 3 May\n\n# by hand\nPool,Positive", CALLS) + "\nTotal,2\nchecked by AB", {}),
    (NAMED, table("# pool,result", CALLS), {}),
    (NAMED, table("Result,Pool", "1|0|0|1|0", "{r},p{back}"), {}),
    (NAMED, table("Pool,Result", CALLS, "{n},{r}"), {}),
    (NAMED, table(",pool,result", CALLS, "{i},Pool_{n},{r}"), {}),
    (NAMED, table('"pool" "ct"', "33|0|0|29.8|NA", '"{n}" "P0{back}" {r}'), CT),
    (NAMED, table("pool\tct", "33|0|0|29.8|NA", "{n}\tP0{back}\t{r}"), CT),
    (NAMED, table("", "not detected|detected|not detected|not detected|detected", "Pool {n} {r}"), {}),
    (NAMED, table("", "neg|pos|neg|neg|pos", "Pool {n}: {r}"), {}),
    (NAMED, table("Pool ID   Ct value", CTS, "P0{n}   {r}"), CT),
    (NAMED, table("| Pool | Result |\n|---|---|", CALLS, "| P0{n} | {r} |"), {}),
    (NAMED, table("Pool,Ct,Result", "0,neg|30,pos|0,neg|0,neg|31,pos"), {}),
    (NAMED, table("Pool,Ct,Result", "0,neg|30,pos|0,neg|0,neg|31,pos"), CT),
    (NAMED, table("Pool,Size,Result,Notes", CALLS, "P0{n},48,{r},ok"), {}),
    (NAMED, table("", "-|+|-|-|+", "P0{n}\t{r}\t4,{n}"), {}),
    (NAMED, table("Pool,Result", CALLS) + "\n" + table("Pool,Result", CALLS), {}),
    (NAMED, table("Pool,Ct\nNTC,0", CTS) + "\nPC 1,21", CT | {"ignore": ["ntc,PC*"]}),
    (NAMED, table("Pool,N1,RP", CTS, "P0{n},{r},24"), CT | {"result_column": "n1"}),
    (NAMED, table("", CTS, "P0{n},24,{r}"), CT | {"result_column": 3}),
    (NAMED, table("Well,Sample,Ct", CTS, "{n},mix,{r}"), CT | {"label_column": "Well"}),
    (NAMED, "Run 7\nPool,P05,P04,P03,P02,P01\nCt,33,0,0,29.8,N/A", CT),
    (NAMED, "P01,P02,P03,P04,P05\n0,1,0,0,1", {}),
    (NAMED, QUANTSTUDIO, CT | {"where": {"target name": "n1"}}),
    (NAMED, BIO_RAD, CT),
    (NUMBERED, BIO_RAD, CT),
    (NAMED, LIGHTCYCLER, CT | {"blank_negative": True}),
    (NUMBERED, table("pool number,C(t) E", CTS, "{n},{r}"), CT),
    (NUMBERED, table("Plate,1\nPool,Result", CALLS, "{n}.0,{r}"), {}),
    (NUMBERED, table("Well,Pool,Result", CALLS, "{back},{n},{r}"), {}),
    (NUMBERED, table("", CALLS, "{n} {r}"), {}),
    (NUMBERED, "1,2,3,4,5\n0,1,0,0,1", {}),
    (
        WELLS,
        "plate_id,well_id,spot_count\n1,A01,0\n1,A02,90\n1,A03,2\n1,B01,0\n1,b2,70",
        {"positive_above": 9},
    ),
    (WELLS, "OD 450\n,1,2,3\nA,0.1,1.9,0.1\nB,0.2,2.0,\nC,,,", {"positive_above": 0.5}),
    (WELLS, STACKED, {"positive_above": 9, "where": {"plate": "Counts"}}),
    (PLATES, table("Plate,Well,Ct", CTS, "{plate},A{well},{r}"), CT),
    (PLATES, table("Rack,Day,Tube,Ct", CTS, "{plate},1,A0{well},{r}"), CT | {"label_column": "rack+tube"}),
    (PLATES, "Plate 1\n,1,2,3\nA,0,30,0\n\nPlate 2\n,1,2,3\nA,0,31,", CT),
    (NAMED, table("Run,Pool,Read,Count,Masked\nr,Q1,1,,NO", "0|90|2|0|70", "r,P0{n},1,{r},NO"), SPOTS),
    (
        NAMED,
        table("Well,Pool,Omit,Ct", CTS, "{n},P0{n},0,{r}") + "\n,,,\nConfidence,95,,\nReference,P01,,",
        CT,
    ),
    (WELLS, ",,1,2,3\nA,,,24.1,\nB,,,30,", CT | {"blank_negative": True}),
    (WELLS, PLATE_VIEW, CT),
    (WELLS, PLATE_VIEW.replace("A,Cq", ",Cq").replace("B,Cq", ",Cq"), CT),
    (NAMED, ",,1,2,3\nA,Sample,P01,P02,P03\nA,Cq,0,30,0\nB,Sample,P04,P05,\nB,Cq,0,31,", CT),
    (WELLS, "\t1\t2\t3\n\t______\nA\t3\t80\t1\nB\t1\t70\t0\n\t______", {"positive_above": 9}),
    (WELLS, "1\t2\t3\nA\t3\t80\t1\t450\nB\t1\t70\t0\t450", {"positive_above": 9}),
    (WELLS, "Well,Spots\nA1,0\nA2,90\nA3,2\nA4,0\nB1,0\nB2,70\nB3,1\nB4,", {"positive_above": 9}),
    (NAMED, BLOCKS, CT | {"where": {"Block": "1"}}),
    (NAMED, table("Pool,IC", "24|24|24|24|24") + "\n\n" + SWAPPED, CT | {"where": {"block": 2}}),
    (NAMED, table("Pool,Omit,Ct\n,,cycles", CTS, "P0{n},0,{r}") + "\nP01,1,20", CT),
    (PLATES, "# Plate 2\n,1,2,3\nA,0,31,\n# Plate 1\n,1,2,3\nA,0,30,0", CT),
    (PLATES, "# by hand\n,1,2,3\nA,0,30,0\n,1,2,3\nA,0,31,", CT),
    (WELLS, PLATE + "\n\nWell,Ct\nA1,0\nA2,30\nA3,0\nB1,0\nB2,31", CT),
    (
        WELLS,
        "Volume\n,1,2,3\nA,50,50,50\nB,50,50,\n\nWell,Ct\nA1,0\nA2,30\nA3,0\nB1,0\nB2,31",
        CT | {"result_column": "Ct"},
    ),
    (WELLS, PLATE + "\n\nRerun,B1,25", CT | {"ignore": "rerun"}),
    (NAMED, "Pool,Ct\nP01,0\nP02,30\nSample,Ct\nP03,0\nP04,0\nP05,31", CT),
    (NAMED, table("Pool Ct Note", "0 late|30|38.2|0|31", "P0{n} {r}"), CT),
    (
        NAMED,
        "Pool,Ct,Dye\nP01,20,FAM\n" + table("Pool,Dye,Ct", CTS, "P0{n},FAM,{r}"),
        CT | {"where": {"Dye": "FAM", "Block": "2"}},
    ),
    (WELLS, "Well # Spots\nA1 0\nA2 90\nA3 2\nB1 0\nB2 70", {"positive_above": 9, "result_column": "Spots"}),
    (WELLS, "Well,Spots\nA1,0\nA2,90\nA3,2\nB1,0\nB2,70\nB3,empty", {"positive_above": 9}),
    (NAMED, table("Ct,", CTS, "{r},P0{n}"), CT | {"result_column": "Ct"}),
    (NAMED, table("Pool,Ct", "|30|||31"), BLANKS),
    (PLATES, "Plate 2\n,1,2,3\nA,0,31,\n\nPlate 1\n,1,2,3\nA,0,30,0\nchecked", CT),
    (
        NAMED,
        table("Pool  Ct    Tm", "0     79|29.8  81|0|0|33    81", "P0{n}   {r}"),
        CT | {"result_column": "Ct"},
    ),
    (NAMED, table("Pool Ct value", CTS, " P0{n} {r:>8}"), CT),
    (NAMED, table("Sample Name Ct", CTS, "P0{n}         {r}"), CT),
    (NAMED, table("Pool    Ct  Note", "   0|29.8  late|   0|   0|  33", "P0{n}   {r}"), CT),
    (NAMED, "4\nTNTC\n0\n2\n80", {"positive_above": 9}),
    *[
        (matrix, text, {})
        for matrix in (NAMED, NUMBERED)
        for text in (
            "0\n1\n0\n0\n1\n",
            "0 1 0 0 1",
            "0,1,0,0,1,",
            "01001",
            "-+--+",
            "Plate 7\nresult\n0\n1\n0\n0\n1",
            "Positive\n0\n1\n0\n0\n1",
            "y: 0 1 0 0 1",
            "not detected\ndetected\nnot detected\nnot detected\ndetected",
            "[0, 1, 0, 0, 1]",
            "[False  True False\n False  True]",
            "array([0., 1., 0., 0., 1.], dtype=float32)",
            "P02\nP05",
            "p5, p2",
            "Pool 2\nPool 5",
            "2 5",
            "Pool\n2\n5",
            "Run 7\nPositive pools\n2\n5",
            "Positive pools: P02, P05",
            "Positive pools\nP02,P05",
            "Positive pools\n2,5",
            "positive: 2 5",
            "Positive\nP02\nP05",
            '["P02", "P05"]',
            "* Chemistry = TAQMAN\nP02\nP05",
            json.dumps({"P05": True, "P01": False, "P02": True, "P03": False, "P04": False}),
        )
    ],
    (NAMED, json.dumps([{"pool": n, "ct": ct} for n, ct in enumerate([None, 29.8, 0, 38, 33], 1)]), CT),
    (NAMED, "Ct\nUndetermined\n29.8\nNo Ct\n38\n33", CT),
    (NAMED, "Ct\n0\n29,8\n0\n38,2\n33,1", CT),
    (NAMED, "Ct\n39,1\n29,8\n40,0\n38,2\n33,1", CT),
]

BAD = [
    (
        NAMED,
        table("Pool,Ct", "34.1|29.8|34.5|34|33"),
        {},
        "line 2, column 2: cannot tell whether '34.1'.*need a threshold: --positive-below",
    ),
    (NAMED, table("Pool,Ct", CTS), {}, "need a threshold"),
    (NAMED, QUANTSTUDIO, {"where": {"Target Name": "N1"}}, "need a threshold"),
    (NAMED, LIGHTCYCLER, {}, "need a threshold"),
    (NAMED, LIGHTCYCLER, CT, "a blank makes pool 'P01'.*--blank-negative.*--failed"),
    (NAMED, QUANTSTUDIO, CT, "--where 'Target Name=N1' \\(here 'N1', 'RP'\\)"),
    (NAMED, QUANTSTUDIO, CT | {"where": {"Target Name": "N2"}}, "never holds 'N2', only 'N1', 'RP'"),
    (NAMED, table("Pool,Result", "0|1|0|0"), {}, "no result for 1 of the 5 pools: 'P05'"),
    (NAMED, table("Pool,Result", "0|1|0|0|1|0"), {}, "line 7, column 1: the design has no pool 'P06'"),
    (NAMED, table("Pool,Result", "0|1|0|0|1|"), {}, "no pool 'P06'"),
    (NUMBERED, table("Pool,Result", CALLS, "{i},{r}"), {"failed": "5"}, "no pool '0'"),
    (NUMBERED, table("", CALLS, "{i},{r}"), {"failed": "5"}, "no pool '0'"),
    (NAMED, table("NTC,negative", CALLS), {}, "no pool 'NTC'.*--ignore"),
    (NAMED, table("Pool,Ct", CTS) + "\n,21", CT, "'21' has no label"),
    (NAMED, table("Pool,Result", CALLS).replace("P02", "# P02"), {}, "no result for 1 of the 5 pools: 'P02'"),
    (NAMED, table("Pool,Result", "0|1|-|0|1"), {}, "'-' makes pool 'P03'"),
    (NAMED, table("Pool,Result", "-|+|x|-|+"), {}, "'x' makes pool 'P03'"),
    (NAMED, table("Pool,Result", "0|1|N/A|0|1"), {}, "'N/A' makes pool 'P03'"),
    (NAMED, table("Pool,Result", "neg|pos|inconclusive|neg|pos"), {}, "'inconclusive'.*--failed"),
    (NAMED, table("Pool,Result", "|1|||1"), {}, "a blank makes pool 'P01'"),
    (NAMED, table("Pool,Result", "||||"), {}, "a blank makes pool 'P01'"),
    (NAMED, table("Pool,Box,Result", "||||", "P0{n},1,{r}"), {}, "--result-column|no result"),
    (NAMED, table("Pool,Box,Befund", "gut|krank|gut|gut|krank", "P0{n},1,{r}"), {}, "--result-column"),
    (NAMED, table("Pool,Negative", "1|0|1|1|0"), {}, "unclear which mark"),
    (NAMED, table("Pool,Failed", CALLS), {}, "--result-column"),
    (NAMED, table("Pool,Result,Result 2", CALLS, "P0{n},{r},0"), {}, "'Result', 'Result 2'"),
    (NAMED, table("Pool,Ct N1,Ct RP", CTS, "P0{n},{r},24"), CT, "'Ct N1', 'Ct RP'.*--result-column"),
    (NAMED, table("Pool,N1,RP", "0|2g.8|0|0|33", "P0{n},{r},24"), CT, "--result-column"),
    (NAMED, table("Pool,Ct", CTS), CT | {"result_column": "Cq"}, "no column 'Cq'.*'Pool', 'Ct'"),
    (NAMED, table("Pool,Ct", CTS), CT | {"result_column": "1", "label_column": "Pool"}, "both"),
    (NAMED, table("Pool,Ct", "0|29,8|0|0|33"), CT, "decimal comma"),
    (NAMED, table("Pool,Ct", "0|#N/A|0|0|33"), CT, "'#N/A'"),
    (NAMED, table("Pool,Ct", "0|-2.5|0|0|33"), CT, "'-2.5'"),
    (NAMED, table("Pool,Ct", "0|>30|0|0|33"), CT, "either side"),
    (NAMED, table("Pool,Count", "0|-2|0|0|33"), SPOTS, "'-2' makes pool 'P02'.*the reader's code"),
    (WELLS, STACKED, {"positive_above": 9}, "--where Plate=Counts \\(here 'Counts', 'Area'\\)"),
    (NAMED, '<?xml version="1.0"?>\n<rdml version="1.3"/>', CT, "RDML.*Export"),
    (NAMED, table("Pool,Spots", "0|N/A|0|0|33"), {"positive_above": 9}, "'N/A'"),
    (NAMED, table("Pool,Copies", '0|"1,234"|0|0|900'), {"positive_above": 99}, "1.234 or 1234"),
    (NAMED, table("Pool;RFU", "0,5|2.000|0|0|900", "P0{n};{r}"), {"positive_above": 99}, "2 or 2000"),
    (NAMED, table("Well,Ct", CTS, "{n},{r}"), CT, "--label-column Well"),
    (NUMBERED, table(",Pool,Ct", CTS, "{n},mix {back},{r}"), CT, "--label-column"),
    (NUMBERED, table("Well,Sample,Ct", "0|30|0|0|30", "{n},P0{back},{r}").replace("P03", "PO3"), CT, "'PO3'"),
    (WELLS, "Well,Sample,Ct\nA1,B2,0\nA2,B1,30\nA3,A3,0\nB1,A2,0\nB2,A1,9", CT, "different ways"),
    (WELLS, ",1,2,3\nA,0.1,1.9,0.1\nB,0.2,2.0,1.7", {"positive_above": 0.5}, "no pool 'B3'"),
    (WELLS, ",1,2,3,4\nA,0,30,0,20\nB,0,31,21,0", CT, "no pool 'A4', 'B3'.*--ignore"),
    (WELLS, ",1,2,3\nA,0,29,8,0\nB,0,31,", CT, "line 2: '0' in row A stands under no column"),
    (WELLS, PLATE_VIEW.rpartition("\n")[0], CT | {"blank_negative": True}, "line 4: .*laid out alike"),
    (WELLS, STACKED.replace("A,0,0.4", "AA,0,40"), {"positive_above": 9}, "no pool 'AA2'"),
    (NAMED, BLOCKS, CT, "--where Block=1 .*1 at line 2, after 'Green'; 2 at line 10, after 'Yellow'"),
    (WELLS, PLATE + "\n\nRerun\nB1,25", CT, "line 6, .*outside the table.*'B1'.*--ignore"),
    (NAMED, table("Pool,Ct", CTS) + "\n\nWell,Pool,Ct\nA1,P03,25", CT, "outside the table.*'P03'"),
    (WELLS, ",1,2,3\nA,0,30,0\n\n,3,2,1\nB,0,0,31", CT, "line 5: the columns above"),
    (WELLS, "  1  2  3\nA 0     30\nB 0  31 0", BLANKS, "line 2.*is short"),
    (
        NAMED,
        table("Pool Vol Ct Tm", "5 0 79|30 81|5 0 79|5 0 79|5 31 81", "P0{n} {r}"),
        CT,
        "line 3.*is short",
    ),
    *[
        (NAMED, table(header, results, "P0{n} {r}"), CT, f"line {line}, .*is short")
        for header, results, line in [
            ("Pool Ct Omit", "0 0|30 0| 0|0 0|31 0", 4),
            ("Pool Ct Plate By", "0 1 AB|30 1 AB| 1 AB|0 1 AB|31 1 AB", 4),
            ("Pool  Ct  Volume", "|".join(["      50"] * 5), 2),
        ]
    ],
    (
        NAMED,
        table(
            "Pool ID  Cq  Volume  Notes",
            "0   50      late rise|30  50|0   50|0   50|31  50",
            "P0{n}      {r}",
        ),
        CT,
        "under 'Volume'",
    ),
    (NAMED, table("Pool  Plate  Ct", "1|1|1|1|1", "P0{n}   {r}"), BLANKS, "under 'Plate'"),
    (WELLS, "  1  2  3\nA 0  30 0\nB    31 0", CT, "line 3, .*is short"),
    (NAMED, "Pool P01 P02 P03 P04 P05 NTC\nCt  30 0 0 31 0", CT | {"ignore": "NTC"}, "line 2, .*is short"),
    *[(design(["P1"]), text, BLANKS, "no column") for text in ("Total,2", "Threshold;0.2")],
    (NAMED, table("Pool;Ct", "|;30|||31", "P0{n};{r}"), BLANKS, "line 3.*more cells than the header"),
    (NAMED, "P01,P02,P03,P04,P05\n1,0,1,0,0,0", {}, "'0' has no label"),
    (NAMED, table("Pool,Result", CALLS) + "\n,weak pos", {}, "'weak pos' has no label"),
    (WELLS, ",1,2,3\nA,0,90,2\nB,0,70,OVER", {"positive_above": 9}, "no pool 'B3'"),
    (NAMED, "Pool,Ct,IC\nP01,0,24\nP02,30,24\nSample,IC,Ct\nP03,24,0", CT, "line 4: this header"),
    (
        NAMED,
        table("Pool,Ct,Dye", CTS, "P0{n},{r},FAM") + "\nPool,Dye,Ct\nP03,FAM,25",
        CT | {"where": {"Dye": "FAM"}},
        "line 7: this header",
    ),
    *[
        (NAMED, table(f"Pool,{heading},Gain", "0|90|2|0|70", "P0{n},{r},5"), {"positive_above": 9}, "'Gain'")
        for heading in ("Spots per well", "Rep 1")
    ],
    *[(NAMED, table(f"Well {word},Ct", CTS, "{n},{r}"), CT, "--label-column") for word in ("#", "Index")],
    (NAMED, table("# Well,Ct", CTS, "{n},{r}"), CT, "--label-column"),
    (NAMED, table("Well # Ct", CTS, "{n} {r}"), CT, "--label-column 'Well #'"),
    (NAMED, table("Pool,Ct", "|30|||31").replace("P03,", "P03"), BLANKS, "line 4.*is short"),
    (NAMED, "Pool,P01,P02,P03,P04,P05\nCt,,30,,", BLANKS, "line 2, column 6: .*is short"),
    (WELLS, ",1,2,3\nA,,30,\nB,", BLANKS, "line 3, column 3: .*is short"),
    *[
        (
            PLATES,
            f"{top},1,2,3\nA,0,31,0\nPlate 2\n{gap},1,2,3\nA,0,30,0\nPlate 1",
            CT,
            "titles may stand below",
        )
        for top, gap in [("", ""), ("", "\n"), ("Run 7\n", "\n")]
    ],
    (design("12"), "Pool,Result\n1,0", {}, "no result for 1 of the 2 pools"),
    (NAMED, BLOCKS, CT | {"where": {"Block": "3"}}, "never holds '3', only '1', '2'"),
    (
        NAMED,
        "Pool,Ct,IC\nP01,0,24\nP02,30,24\nPool,IC,Ct\nP03,24,0\nP04,24,0\nP05,24,31",
        CT,
        "line 4: this header",
    ),
    (NAMED, table("Pool,Spots", "0|90|2|0|70") + "\nPO3,TNTC", {"positive_above": 9}, "no pool 'PO3'"),
    (NAMED, "TNTC\n0\n90\n2\n0\n70", {"positive_above": 9}, "6 results"),
    (design("1234"), "Pool,?,1,4,2\nCall,+,-,-,+", {}, "no pool '\\?'"),
    (NAMED, table("Pool,Result", CALLS, "X{n},{r}"), {}, "no column holds the labels"),
    (NAMED, "0\n1\n0\n1", {}, "4 results, and no labels, but the design has 5"),
    (NUMBERED, "1\n1\n1", {}, "3 results"),
    (NAMED, "positive\nnegative\npositive\nnegative\nnegative\npositive", {}, "6 results"),
    (NAMED, "0,1,,0,1", {}, "a blank makes pool 'P03'"),
    (NUMBERED, "Ct\n2\n5", {}, "'Ct' is not a pool.*threshold"),
    (NUMBERED, "2\n5", CT, "2 results"),
    (NAMED, "P02\nP05", CT, "no readings"),
    (NAMED, "P02\nP09", {}, "the design has no pool 'P09'"),
    (NAMED, "PO2\nP05", {}, "'PO2' is not a pool"),
    (NAMED, "Positive pools: PO2, P05", {}, "'PO2' is not a pool"),
    (NAMED, "Run,7a\nPositive pools: P02, P05", {}, "'Positive pools: P02' names a pool"),
    (NUMBERED, "Positive pools 2, 5", {}, "'Positive pools 2' names a pool"),
    (NAMED, "P02\nP2", {}, "twice"),
    (NAMED, "P02,0", {}, "no result for 4 of"),
    (NAMED, "Negative pools\nP01\nP03", {}, "says 'Negative pools'"),
    (NAMED, "# failed pools\nP01\nP03", {}, "only the positive pools"),
    (NAMED, '[0, 1, "", 0, 1]', {}, "pool 'P03'"),
    (NAMED, "P01\n#,,P01", {}, "."),
    (NAMED, table("[Setup]\nPool,Quantity", CTS) + "\n[Results]", CT, "no results"),
    (NAMED, "Well,Target,Ct\nA1,N1,30", CT | {"where": {"Target": "N1"}}, "by well, give the worklist"),
    (NAMED, "0,P01", {"result_column": "2"}, "no column holds the labels"),
    (NUMBERED, "0001", {}, "4 results"),
    (NAMED, table("Pool,Ct", "0|29881|0|0|33"), CT, "lost its decimal point"),
    (NAMED, table("Pool,Result,Retest", CALLS, "P0{n},{r},0"), {}, "'Result', 'Retest'"),
    (NAMED, table("Pool,Ct,Ct run 2", CTS, "P0{n},{r},0"), CT, "'Ct', 'Ct run 2'"),
    (NAMED, "Positive: P02, P05\nFailed: P01", {}, "."),
    (NAMED, "Positive,Negative\nP02,P01\nP05,P03\n,P04", {}, "."),
    (NAMED, "Pool,Positive\nP01,\nP02,", {}, "a blank makes pool 'P01'"),
    (NAMED, "Pool\nP01\nP02\nP03\nP04\nP05", {}, "every pool is listed"),
    (NAMED, "Pool,Result", {}, "no results"),
    (NAMED, "# nothing yet", {}, "no results"),
    (NAMED, "[]", {}, "Positive pools: none"),
    (NAMED, '{"P01": {"ct": 3}}', {}, "JSON"),
    (NAMED, "[" * 100_000, {}, "nested too deeply"),
    (NAMED, "01001", {"sheet": "a"}, "not a workbook"),
    (NAMED, "01001", CT | {"positive_above": 1}, "not both"),
    (NAMED, "01001", {"positive_below": float("nan")}, "must be a number"),
    (NAMED, "01001", {"positive_below": 0}, "above 0"),
    (NAMED, "01001", {"failed": ["P09"]}, "--failed: the design has no pool 'P09'"),
    (NAMED, "01001", {"negative_above": 40}, "--negative-above needs --positive-below"),
    (NAMED, "01001", CT | {"negative_above": 30}, "cannot be less"),
    (NAMED, "01001", CT | {"negative_above": float("nan")}, "must be a number"),
    (WELLS, PLATE + "\n\nRerun\nA1,37", CT | {"negative_above": 40}, "outside the table.*'A1'"),
    (NAMED, "01001", {"failed": [2]}, "labels, which are text"),
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("outcomes") / "results.csv"

    def call(matrix, text, encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        with on_command_line():
            return load_outcome(path, matrix, **options)

    return call


def lit(outcome):
    return np.flatnonzero(outcome.positive).tolist()


def short(value):
    return value[-40:] if isinstance(value, str) else ""


@pytest.mark.parametrize(("matrix", "text", "options"), GOOD, ids=short)
def test_every_ordinary_sheet_gives_the_same_pools(read, matrix, text, options):
    assert lit(read(matrix, text, **options)) == [1, 4]


@pytest.mark.parametrize(("matrix", "text", "options"), GOOD[::10], ids=short)
def test_a_sheet_that_windows_saved_reads_the_same(read, matrix, text, options):
    assert lit(read(matrix, text.replace("\n", "\r\n") + "\r\n\r\n", "utf-16", **options)) == [1, 4]


@pytest.mark.parametrize(("matrix", "text", "options", "message"), BAD, ids=short)
def test_an_unclear_sheet_is_refused_with_its_cause(read, matrix, text, options, message):
    with pytest.raises(InputError, match=message):
        read(matrix, text, **options)


@given(
    st.data(),
    st.integers(1, 9),
    st.sampled_from(["{}", "P{:02}", "Pool {}", "Mix-{}"]),
    st.sampled_from(",;\t"),
)
def test_results_follow_their_labels_in_any_order_and_either_way_round(read, data, count, name, separator):
    labels = [name.format(data.draw(st.shared(st.integers(0, 1), key="first")) + at) for at in range(count)]
    values = data.draw(
        st.lists(st.sampled_from([0, 1, 2, 3.5, 34.9, 35, 40]), min_size=count, max_size=count)
    )
    rows = [("Pool", "Ct"), *data.draw(st.permutations(list(zip(labels, map(str, values), strict=True))))]
    rows = list(zip(*rows, strict=True)) if (count > 1 or name != "{}") and data.draw(st.booleans()) else rows
    outcome = read(design(labels), "\n".join(map(separator.join, rows)), **CT)
    assert outcome.positive.tolist() == [0 < value < 35 for value in values]


WORDS = [
    "P01",
    "P02",
    "1",
    "2",
    "0",
    "",
    "+",
    "x",
    "Pool",
    "Ct",
    "Positive",
    "29,8",
    "N/A",
    "A",
    "Omit",
    "#",
    "y:",
]


@given(
    st.lists(st.lists(st.sampled_from(WORDS), max_size=4), max_size=5),
    st.sampled_from(",; "),
    st.sampled_from([{}, CT, {"failed": "1,2"}, {"where": {"1": "1"}}, {"result_column": "2"}]),
)
def test_any_sheet_is_read_or_refused(read, rows, separator, options):
    try:
        outcome = read(design(["P01", "P02"]), "\n".join(map(separator.join, rows)), **options)
    except InputError as error:
        assert "results.csv" in str(error)  # noqa: PT017
    else:
        assert outcome.positive.shape == (2,)


@pytest.mark.parametrize("result", ["invalid", "", "1", None])
def test_a_failed_pool_may_hold_anything_or_be_absent(read, result):
    text = table("Pool,Result", CALLS).replace("P03,0", "" if result is None else f"P03,{result}")
    outcome = read(NAMED, text, failed=["p3"])
    assert (lit(outcome), outcome.failed) == ([1, 4], (2,))


@pytest.mark.parametrize(
    ("text", "positive"), [("Ct,30", [0]), ("Ct\n38", []), ("P1,30", [0]), ("Cp,Name\n,1", [])], ids=short
)
def test_a_design_of_one_pool_has_lists_and_tables_too(read, text, positive):
    assert lit(read(design(["P1"]), text, **BLANKS)) == positive


def test_labels_that_differ_only_in_spelling_must_match_exactly(read):
    matrix = design(["a1", "A1", "A01"])
    assert lit(read(matrix, "A01\na1")) == [0, 2]
    with pytest.raises(InputError, match="no pool 'a01'"):
        read(matrix, "A1\na01")


def test_a_number_names_a_pool_by_its_label_and_never_by_its_position():
    assert lit(listed_outcome(design(["Pool 0", "Pool 1", "Pool 2"]), ["1"], [])) == [1]
    with pytest.raises(InputError, match="no pool '1'"):
        listed_outcome(design(["A1", "P1"]), ["1"], [])


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        (table("Pool,Ct", CTS), CT, "weakest positive 33 in 'P05'; nearest negative 38.2 in 'P04'"),
        (table("Pool,Ct", CTS), CT, "'Undetermined', '0' taken as negative"),
        (table("Pool,Ct", "0|30|0|0|30"), {"positive_above": 0}, "warning: 'Ct' looks like Ct values"),
        (table("Pool,Ct", "24|24|24|24|24"), CT, "warning: every pool is positive"),
        (
            table("Pool,Ct,Call", "0,neg|36,pos|0,Invalid|0,neg|31,pos"),
            CT,
            "'P02' ('Call: pos'), 'P03' ('Call: Invalid')",
        ),
        (table("Pool,Ct\nNTC,31.0", CTS), CT | {"ignore": "NTC"}, "controls: 'NTC' ('31.0')"),
        ("01001", {}, "in the order of the design"),
        ("P02", {}, "every other pool is taken as negative"),
    ],
    ids=short,
)
def test_the_notes_say_what_was_assumed(read, text, options, note):
    assert note in "\n".join(read(NAMED, text, **options).notes)


@pytest.mark.parametrize("names", [["P02,P05"], ["5", "2"], ["P02 P05"], ["pool 2; pool 5,"]])
def test_positive_pools_may_be_typed_in_any_plain_way(names):
    assert lit(listed_outcome(NAMED, names, [])) == [1, 4]


def test_no_pool_need_be_positive(read):
    assert lit(listed_outcome(NAMED, ["None"], [])) == lit(listed_outcome(NAMED, [""], [])) == []
    assert lit(read(NAMED, "Positive pools: none")) == []


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, cts in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate([("Pool", "Ct"), *zip(NAMED.pool_labels, cts, strict=False)], 2):
                sheet.write_row(row, 1, cells)
    return path


def test_a_workbook_gives_its_results_sheet_or_lists_the_choices(tmp_path):
    good, other = ["Undetermined", 29.8, 0, 38, 33], [30, 0, 0, 0, 0]
    assert lit(
        load_outcome(
            workbook(tmp_path / "a.xlsx", Setup=other, Results=good, Group_Result=other), NAMED, **CT
        )
    ) == [1, 4]
    runs = workbook(tmp_path / "b.xlsx", Monday=other, Tuesday=[*good[:4], "?"])
    with pytest.raises(InputError, match=r"'Monday', 'Tuesday'\. Choose with sheet="):
        load_outcome(runs, NAMED, **CT)
    with pytest.raises(InputError, match=r"cell C8"):
        load_outcome(runs, NAMED, sheet="Tuesday", **CT)


def warnings_of(tmp_path, text, **options):
    (tmp_path / "run.csv").write_text(text)
    notes = load_outcome(tmp_path / "run.csv", NAMED, **options).notes
    return [note for note in notes if note.startswith("warning")]


@pytest.mark.parametrize(
    ("results", "late"),
    [
        ("Undetermined|36|0|36|0", "'P02', 'P04'"),
        ("45|36|45|45|45", "'P02'"),
        ("40|40|40|40|40", None),
        ("0|999|0|N/A|>40", None),
        (CTS, "'P04'"),
        ("24|37.2|24|24|24", "'P02'"),
        ("24|40|40|24|40", None),
    ],
)
def test_a_signal_past_the_threshold_gets_a_warning(tmp_path, results, late):
    found = warnings_of(tmp_path, table("Pool,Ct", results), **CT)
    assert [f"counts as negative in {late}, but" in warning for warning in found] == [True] * bool(late)


@pytest.mark.parametrize(
    ("control", "result", "verdict"),
    [
        ("NTC", "31", "not negative, so pools may be contaminated"),
        ("Neg_ctrl 2", "31", "not negative, so pools may be contaminated"),
        ("PC", "Undetermined", "not positive, so the run may have failed"),
        ("NTC", "Undetermined", None),
        ("NTC", "", None),
        ("PC", "22", None),
        ("Standard", "22", None),
    ],
)
def test_a_control_that_contradicts_its_name_gets_a_warning(tmp_path, control, result, verdict):
    found = warnings_of(tmp_path, f"{table('Pool,Ct', CLEAR)}\n{control},{result}", ignore=[control], **CT)
    assert found == [f"warning: the control '{control}' is {verdict}"] * bool(verdict)


def flagged(heading, usual, odd):
    """Results with one more column, which is `odd` for the third pool."""
    return table(
        f"Pool,Ct,{heading}", "|".join(f"{ct},{odd if ct == '0' else usual}" for ct in CLEAR.split("|"))
    )


@pytest.mark.parametrize(
    "column",
    [
        *[
            ("Omit", *pair)
            for pair in [("0", "1"), ("FALSE", "TRUE"), ("N", "Y"), ("", "x"), ("FALSCH", "WAHR")]
        ],
        *[
            (heading, "no", "YES")
            for heading in ("Masked", "Excluded", "is_omitted", "Exclude from analysis")
        ],
        *[(heading, "True", "0") for heading in ("Include", "Use", "Valid")],
        ("Status", "ok", "Omitted"),
    ],
    ids=str,
)
def test_an_omitted_well_makes_its_pool_doubtful(read, column):
    outcome = read(NAMED, flagged(*column), **CT)
    assert (lit(outcome), outcome.failed) == ([1, 4], (2,))
    assert outcome.doubtful == {2: "the sheet marks the well as omitted"}
    assert read(NAMED, flagged(*column), **CT, failed=["P03"]).doubtful == {}


@pytest.mark.parametrize(
    "column",
    [
        *[("Call", "", word) for word in ("Unconfirmed", "Equivocal", "No Call", "Presence", "re-test")],
        *[(heading, "N", "Y") for heading in ("EXPFAIL", "BADROX", "Failed", "Outlier")],
        ("QC", "pass", "no"),
        ("Error code", "0", "17"),
        ("Flags", "", "LOW VOL"),
    ],
    ids=str,
)
def test_a_doubted_well_gets_a_warning_and_no_other_does(tmp_path, column):
    (warning,) = warnings_of(tmp_path, flagged(*column), **CT)
    assert re.findall(r"P0\d", warning) == ["P03"]


@pytest.mark.parametrize(
    ("virus", "control", "silent"),
    [("0", "25", None), ("0", "Undetermined", "'P03'"), ("0", "", "'P03'"), ("20", "Undetermined", None)],
)
def test_a_pool_in_which_no_target_amplified_gets_a_warning(tmp_path, virus, control, silent):
    text = table("Pool,Target,Ct", f"0|30|{virus}|0|31", "P0{n},virus,{r}")
    text += table("", f"25|0|{control}|25|25", "P0{n},MS2,{r}")
    found = warnings_of(tmp_path, text, where={"Target": "virus"}, **CT)
    assert [f"nothing amplified in {silent}, not" in warning for warning in found] == [True] * bool(silent)


@pytest.mark.parametrize(("plates", "warned"), [("1|1|1|1|1", False), ("1|1|1|2|1", True)])
def test_wells_of_several_plates_that_are_read_as_one_get_a_warning(read, plates, warned):
    lines = map(",".join, zip(plates.split("|"), WELLS.pool_labels, CLEAR.split("|"), strict=True))
    notes = read(WELLS, "\n".join(["Plate,Well,Ct", *lines]), **CT).notes
    assert any(note.startswith("warning: the wells are on") for note in notes) is warned


def tecan(tmp_path, positions, opening=""):
    """A worklist from another program, which puts one sample in each of the `positions`."""
    lines = [f"A;Tubes;;;{tube};;5\nD;Pools;;;{at};;5\nW;" for tube, at in enumerate(positions, 1)]
    (tmp_path / "run.gwl").write_text(opening + "\n".join(lines))
    return load(tmp_path / "run.gwl")


def export(rows, columns, positive):
    """An instrument's export, which numbers the wells along each row."""
    wells = [f"{row}{column}" for row in "ABCDEFGHIJKLMNOP"[:rows] for column in range(1, columns + 1)]
    lines = (f"{number},{well},{25 if well == positive else 0}" for number, well in enumerate(wells, 1))
    return "\n".join(["Well,Well Position,Ct", *lines])


@pytest.mark.parametrize(
    ("pools", "rows", "columns", "well", "position"),
    [
        (96, 8, 12, "B1", 2),
        (20, 8, 12, "A2", 9),
        (20, 16, 24, "A2", 17),
        (5, 5, 1, "E1", 5),
    ],
)
def test_tecan_positions_count_down_the_columns_of_the_sheets_plate(
    tmp_path, read, pools, rows, columns, well, position
):
    plan = tecan(tmp_path, range(1, pools + 1))
    assert lit(read(plan, export(rows, columns, well), **CT)) == [position - 1]
    assert read(plan, export(rows, columns, well), failed=[well], **CT).failed == (position - 1,)


def test_the_first_positions_are_the_same_wells_on_any_plate(tmp_path, read):
    assert lit(read(tecan(tmp_path, range(1, 5)), "Well,Ct\nA1,0\nB1,25\nC1,0\nD1,N/A", **CT)) == [1]


@pytest.mark.parametrize(
    ("pools", "rows", "opening", "sizes"),
    [(9, 8, "", ["96"]), (9, 16, "", ["384"]), (8, 8, "", []), (9, 8, "C;plate of 96 wells: Pools\n", [])],
)
def test_a_size_that_was_taken_from_the_sheet_is_said(tmp_path, read, pools, rows, opening, sizes):
    notes = read(tecan(tmp_path, range(1, pools + 1), opening), export(rows, 2, "B1"), **CT).notes
    assert re.findall(r"taken to have (\d+) wells.*'C;plate of", "\n".join(notes)) == sizes


def test_the_size_of_a_tecan_plate_is_never_guessed(tmp_path, read):
    positions, sheet = [1, 2, 17, 18], export(8, 3, "A3")  # 17 is A3 of 96 wells, and A2 of 384
    with pytest.raises(InputError, match="C;plate of 96 wells"):
        read(tecan(tmp_path, positions), sheet, **CT)
    assert lit(read(tecan(tmp_path, positions, "C;plate of 96 wells: Pools\n"), sheet, **CT)) == [2]
    with pytest.raises(InputError):  # of 384 wells, A2 would be position 17
        read(tecan(tmp_path, range(1, 21)), "A2\nH1")
    with pytest.raises(InputError, match="size of the plate"):  # a line for E1 is missing
        read(tecan(tmp_path, range(1, 6)), export(4, 2, "A2"), **CT)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (export(8, 12, "B1"), {"label_column": "Well"}),
        (table("Well,Ct", CTS, "{n},{r}"), {}),
        (",1,2,3,4,5\nA,0,30,0,0,0", {}),
    ],
    ids=short,
)
def test_an_instruments_well_numbers_are_not_tecans_positions(tmp_path, read, text, options):
    with pytest.raises(InputError, match="count down each column"):
        read(tecan(tmp_path, range(1, 6)), text, **CT, **options)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_after_one_edit_a_sheet_is_read_as_it_now_stands_or_refused(read, layout):
    # A sheet is made from a seed, which cannot be shrunk, so Hypothesis only says how many to make.
    for seed in range(settings().max_examples):
        check_one_edit(read, layout, random.Random(seed))


def check_one_edit(read, layout, rng):
    sheet, separator = layout(rng), rng.choice(",;\t")

    def positives():
        outcome = read(design(sheet.labels), sheet.text(separator), **sheet.options)
        if outcome.doubtful:
            raise InputError("the sheet is not taken at its word")
        return set(lit(outcome))

    assert positives() == sheet.meaning()
    rng.choice(EDITS)(rng, sheet)
    with suppress(InputError):
        assert positives() == sheet.meaning(), sheet.text(separator)


def test_a_remark_outside_the_table_casts_doubt_too(tmp_path):
    (warning,) = warnings_of(tmp_path, "# P03 failed twice\n" + table("Pool,Ct", CLEAR), **CT)
    assert "'P03' (line 1)" in warning


@pytest.mark.parametrize(("label", "doubted"), [("P06", True), ("NTC", False)])
def test_a_result_for_one_pool_too_many_casts_doubt_on_the_design(tmp_path, label, doubted):
    with pytest.raises(InputError, match="has no pool") as caught:
        warnings_of(tmp_path, f"{table('Pool,Ct', CTS)}\n{label},31", **CT)
    assert ("Is this the design that was pipetted?" in str(caught.value)) is doubted
