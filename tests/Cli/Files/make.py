"""Writes the workbooks and Parquet files in this folder, with writers that share no code with emfit's readers."""

import datetime
import decimal
import io
import re
import zipfile

import openpyxl
import pandas
import pyarrow
import pyarrow.parquet
import xlsxwriter

X = [1.5, 2.25, -3.5, 4.0, 0.5, 7.25]
N = [10, None, 14, 11, 19, 12]
GROUP = ["a", "b", None, "a", "two\nlines", "b"]
DAYS = [datetime.date(2024, 1, day) for day in range(1, 7)]

with xlsxwriter.Workbook("report.xlsx") as book:
    book.add_worksheet("Read me").write_column("A1", ["Made up for the tests", "See the next sheet"])
    hidden = book.add_worksheet("Lists")
    hidden.write_column("A1", ["code", 1, 2, 3])
    hidden.hide()

    sheet = book.add_worksheet("Data")
    sheet.merge_range("A1:F1", "Survey\nof 2024", book.add_format({"bold": True}))
    sheet.write_row("B3", ["x", "n", "day", "done", "group"])
    for i, x in enumerate(X):
        sheet.write_formula(3 + i, 1, f"={2 * x}/2", book.add_format({"num_format": "0"}), x)
        sheet.write_formula(3 + i, 2, f"={N[i] or '1/0'}", None, N[i] or "#DIV/0!")
        sheet.write_datetime(3 + i, 3, DAYS[i], book.add_format({"num_format": "dd/mm/yyyy"}))
        sheet.write_boolean(3 + i, 4, i % 2 == 0)
        sheet.write(3 + i, 5, GROUP[i])
    sheet.write("A11", "Source: made up")
    sheet.write_blank("Z500", None, book.add_format({"bold": True}))

    book.add_worksheet("Other").write_column("A1", ["y", 1, 2, 6])

with xlsxwriter.Workbook("zeros.xlsx") as book:
    book.add_worksheet().write_column("A1", ["x", 1, 2, "=A2+A3"])

book = openpyxl.Workbook()
book.active.append(["x", "twice"])
for i, x in enumerate(X):
    book.active.append([x, f"=2*A{i + 2}"])
book.save("uncalculated.xlsx")

frame = pandas.DataFrame({"x": X, "n": pandas.array(N, "Int64"), "group": pandas.Categorical(GROUP)})
frame.index = [3, 1, 4, 15, 9, 26]
frame.to_excel("pandas.xlsx", engine="openpyxl")
for codec in ["snappy", "gzip", "zstd"]:
    frame.to_parquet(f"pandas-{codec}.parquet", compression=codec, row_group_size=4)

types = {
    "single": pyarrow.array(X, pyarrow.float32()),
    "exact": pyarrow.array([decimal.Decimal(f"{x:.2f}") for x in [1.5, 3, -1, 4, 2, 8.5]]),
    "small": pyarrow.array([200, 1, 7, 255, 3, 14], pyarrow.uint8()),
    "day": DAYS,
    "time": [datetime.time(hour) for hour in range(6)],
    "done": [i % 2 == 0 for i in range(6)],
    "list": [[i, i] for i in range(6)],
    "bytes": [b"\xff\x00"] * 6,
    "nothing": pyarrow.nulls(6),
    "size": [{"width": n} for n in N],
}
pyarrow.parquet.write_table(pyarrow.table(types), "types.parquet", data_page_version="2.0")

# Three hundred million zeros take a few kilobytes.
zeros = pyarrow.table({"x": pyarrow.repeat(False, 30_000_000)})
with pyarrow.parquet.ParquetWriter("huge.parquet", zeros.schema, compression="zstd", max_rows_per_page=10**8) as writer:
    for _ in range(10):
        writer.write_table(zeros, row_group_size=len(zeros))

# A column with no width, shared strings under another name, and "true" for the 1904 calendar are valid but unusual.
plain = io.BytesIO()
with xlsxwriter.Workbook(plain, {"date_1904": True, "default_date_format": "dd/mm/yyyy"}) as book:
    sheet = book.add_worksheet()
    sheet.set_column("A:A", 20)
    sheet.write_row("A1", ["day", "group", "x", "done"])
    for i, x in enumerate(X):
        sheet.write_row(1 + i, 0, [DAYS[i], "ab"[i % 2], x, i % 2 == 0])
with zipfile.ZipFile(plain) as source, zipfile.ZipFile("unusual.xlsx", "w", zipfile.ZIP_DEFLATED) as target:
    for name in source.namelist():
        xml = source.read(name).decode().replace("sharedStrings.xml", "words.xml").replace('date1904="1"', 'date1904="true"')
        target.writestr(name.replace("sharedStrings.xml", "words.xml"), re.sub(r'(<col [^>]*?) width="[^"]*"', r"\1", xml))
