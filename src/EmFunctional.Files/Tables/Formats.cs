using System.Text;

namespace EmFunctional.Files;

/// <summary>Reads one file. Its first bytes say what it is, whatever its name.</summary>
internal static class Formats
{
    public static Part Read(InputBytes stored, Reading reading)
    {
        var bytes = stored.Unpacked(reading.Name, reading.Cancellation);
        InputBytes Seekable() => bytes.Seekable(reading.Name, reading.Cancellation);

        var part = bytes.Head() switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => OfSheet(Seekable(), reading),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => throw Fault.Of(
                $"{reading.Name} is an .xls workbook, or one with a password. Save it as .xlsx without one, or as CSV."
            ),
            _ when reading is { Options.Sheet: not null, IsMatrix: false } => throw Fault.Of(
                $"--sheet is for a workbook, and {reading.Name} is not one."
            ),

            // A header such as PAR1,PAR2 has no control character after those letters.
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 32 and not (9 or 10 or 13), ..] => new ParquetFile(
                Seekable(),
                reading
            ).Read(),
            _ => OfText(bytes, reading),
        };
        return reading.MayHaveFooter && part.Count > 1 ? new SummaryRows(part).LeftOut(reading) : part;
    }

    private static Part OfSheet(InputBytes bytes, Reading reading)
    {
        var rows = Fault.IfDamaged(reading.Name, "an .xlsx workbook", () => Workbook.Read(bytes, reading));
        var width = rows.Max(row => row.Length);
        return ColumnReader.Read(skip => new TypedRows(rows.Skip(skip), width, skip), ',', reading, _ => rows.Length);
    }

    private static Part OfText(InputBytes bytes, Reading reading)
    {
        const string Advice = "Pass --encoding, such as windows-1252 for Excel in the West, or save it as CSV UTF-8.";
        try
        {
            var separator = Layout.SeparatorOf(bytes, reading);
            Rows Open(int skip) => TextRows.Open(bytes, separator, skip, reading);
            return ColumnReader.Read(Open, separator, reading, width => bytes.CountLines(width, reading.Cancellation));
        }
        catch (DecoderFallbackException)
        {
            throw Fault.Of($"{reading.Name} is not text in {reading.Options.Encoding ?? "UTF-8"}. {Advice}");
        }
    }
}
