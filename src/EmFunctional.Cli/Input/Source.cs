using System.Text;

namespace EmFunctional.Cli;

/// <summary>How a table is stored.</summary>
internal enum TableFormat
{
    Text,
    Workbook,
    Parquet,
}

/// <summary>
/// The text of a file or of standard input, which can be read more than once. A workbook or a Parquet file is read as
/// its <see cref="CsvCopy"/>, so that one set of rules finds the header and the numbers in every format.
/// </summary>
/// <param name="Bytes">The text's bytes.</param>
/// <param name="Encoding">That of --encoding, or else the one that its first bytes suggest.</param>
/// <param name="Format">What the text was made from.</param>
internal sealed record Source(InputBytes Bytes, Encoding Encoding, TableFormat Format = TableFormat.Text)
{
    /// <summary>The code page of Windows in western Europe and the Americas.</summary>
    private const int WesternCodePage = 1252;

    static Source() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>What messages call it.</summary>
    public string Name => Bytes.Name;

    /// <summary>The first bytes say what the file is, whatever its name.</summary>
    public static Source Of(string path, Arguments arguments)
    {
        var bytes = InputBytes.Of(path, arguments);
        var head = bytes.Head();
        return head switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] => Converted(bytes, TableFormat.Workbook, arguments),
            [(byte)'P', (byte)'A', (byte)'R', (byte)'1', ..] when head.AsSpan().ContainsAnyInRange<byte>(0, 8) =>
                Converted(bytes, TableFormat.Parquet, arguments),
            [0xD0, 0xCF, 0x11, 0xE0, ..] => throw new UsageException(
                $"{bytes.Name} is an .xls workbook, or one with a password. Save it as .xlsx without one, or as CSV."
            ),
            _ => new(bytes, GivenEncoding(arguments) ?? DetectEncoding(head, bytes.Name)),
        };
    }

    /// <summary>The same bytes in the usual Windows code page, for when they turn out not to be UTF-8.</summary>
    public Source InCodePage() => this with { Encoding = Encoding.GetEncoding(WesternCodePage) };

    public TextReader Reader()
    {
        var stream = Bytes.Open();
        var text = new StreamReader(stream, Encoding, detectEncodingFromByteOrderMarks: true, InputBytes.BufferLength);
        return new LineLengthGuard(text, Name);
    }

    private static Source Converted(InputBytes bytes, TableFormat format, Arguments arguments)
    {
        var seekable = bytes.Seekable(arguments.Terminal.Cancellation);
        var text = new MemoryStream();
        var copy = new CsvCopy(bytes.Name, arguments, text);
        try
        {
            if (format == TableFormat.Workbook)
                Workbook.Copy(seekable, copy, arguments);
            else
                ParquetFile.Copy(seekable, copy, arguments.Terminal);
        }
        // The libraries throw whatever a damaged file happens to lead them to.
        catch (Exception fault)
            when (fault is not (UsageException or OperationCanceledException or OutOfMemoryException))
        {
            var kind = format == TableFormat.Workbook ? "an .xlsx workbook" : "Parquet";
            throw new UsageException($"{bytes.Name} is damaged, or cannot be read as {kind}. {fault.Message}");
        }
        return new(InputBytes.Of(bytes.Name, text), Encoding.UTF8, format);
    }

    private static Encoding? GivenEncoding(Arguments arguments)
    {
        if (arguments.Text(Options.Encoding) is not { } name)
            return null;

        try
        {
            return Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw arguments.Wrong(Options.Encoding, "the name of an encoding, such as utf-8 or windows-1251");
        }
    }

    /// <summary>UTF-16 shows itself by a byte-order mark, or by the zero in every other byte of ASCII text.</summary>
    private static Encoding DetectEncoding(ReadOnlySpan<byte> head, string name) =>
        head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when !head.Contains((byte)0) => new UTF8Encoding(false, throwOnInvalidBytes: true),
            _ => throw new UsageException($"{name} is not a text file. Save the table as CSV, .xlsx or Parquet."),
        };
}
