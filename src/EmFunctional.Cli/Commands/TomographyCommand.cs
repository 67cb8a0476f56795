using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit pet.</summary>
internal static class TomographyCommand
{
    private static readonly Option<string> Out = Options.Value(
            "--out",
            "image.csv|image.png",
            "Where to write the image."
        ),
        Subsets = Options.Value("--subsets", "N", "Use ordered subsets, which are faster at first but not monotone."),
        Smoothness = Options.Value("--smoothness", "X", "The strength of a prior that neighbouring pixels are alike."),
        Background = Options.Value(
            "--background",
            "X|FILE",
            "The known mean background: one number, or a table like FILE."
        ),
        Sensitivity = Options.Value(
            "--sensitivity",
            "X|FILE",
            "Each bin's efficiency: one number, or a table like FILE."
        ),
        Attenuation = Options.Value(
            "--attenuation",
            "X|FILE",
            "The attenuation per pixel width: one number, or a table like the image."
        ),
        Spread = Options.Value("--psf", "FILE", "Deblur: FILE is an image, blurred by this point-spread function.");

    public static CommandDefinition Spec =>
        new(
            "pet",
            "Emission tomography by 50 iterations of ML-EM. FILE has no header: a row for each bin, a column for each angle over [0°, 180°).",
            "sinogram.csv --out image.png --max-iter 30",
            [Options.File],
            [
                Out,
                Subsets,
                Smoothness,
                Background,
                Sensitivity,
                Attenuation,
                Spread,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var output = arguments.Text(Out);
        var png = output?.EndsWith(".png", StringComparison.OrdinalIgnoreCase) == true;
        if (output is not null && !png && !output.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))
            throw arguments.Wrong(Out, "a name that ends in .csv or .png");
        var counts = Matrix(arguments.File(Options.File), arguments);
        var (height, columns) = (counts.RowCount, counts.ColumnCount);
        Limits.Require(Math.Max(height, columns), 8192, "rows or columns");
        var blur = arguments.Text(Spread) is { } path ? Matrix(path, arguments) : null;
        var (system, width) = blur is null
            ? (LinearOperator.ParallelBeam(height, columns, arguments.Threads), height)
            : (LinearOperator.Convolution(height, columns, blur).OrThrow(), columns);

        RealVector? Like(Option<string> option, int across) =>
            arguments.Text(option) is not { } text ? null
            : Arguments.Parse(text) is { } value ? RealVector.Generate(height * across, _ => value)
            : Matrix(text, arguments) is var table && (table.RowCount, table.ColumnCount) == (height, across)
                ? RealVector.Of(table.AsSpan())
            : throw arguments.Wrong(option, $"a number or a table of {height} rows and {across} columns");

        var model = Tomography
            .Create(
                system,
                RealVector.Of(counts.AsSpan()),
                Like(Sensitivity, columns),
                Like(Attenuation, width),
                Like(Background, columns)
            )
            .OrThrow();
        var title = blur is null
            ? $"Tomography of {height} × {height} pixels from {columns} angles"
            : $"Deblurring of {height} × {width} pixels";
        var strength = arguments.Number(Smoothness, x => x >= 0, "a number, zero or more") ?? 0;
        var job = new Job<RealVector, TomographyStatistics>(
            strength > 0 ? model.WithSmoothness(width, strength) : model,
            title,
            new() { ["size"] = [$"{height}", $"{width}"] },
            100.0 * system.Bins
        )
        {
            FixedIterations = 50,
            Schedule = arguments.Integer(Subsets, 1, columns) is > 1 and var subsets
                ? model.Steps.OrderedSubsets(subsets)
                : null,
            Sections = image =>
                [
                    new(
                        "image",
                        "Image",
                        ["rows", "columns", "total", "largest"],
                        [
                            [height, width, image.Sum(), image.Max()],
                        ]
                    )
                    {
                        Single = true,
                    },
                ],
            Figures = image =>
                [
                    Plot.Image("The reconstruction", image, width),
                    Plot.Image("The counts", RealVector.Of(counts.AsSpan()), columns),
                ],
        };

        if (output is null)
            arguments.Terminal.Note("The image is not written anywhere. Pass --out image.png or --out image.csv.");
        var fitting = new Fitting<RealVector, TomographyStatistics>(arguments, job, null, output);
        var fit = fitting.Fit().OrThrow();
        if (png)
            OutputFile.Write(output!, stream => stream.Write(Plot.Png(fit.Parameters, width)));
        else if (output is not null)
            OutputFile.WriteText(output, writer =>
                fit.Parameters.Chunk(width).ToList().ForEach(row => Csv.WriteRow(writer, [.. row]))
            );
        return fitting.Finish(fit);
    }

    private static RealMatrix Matrix(string path, Arguments arguments)
    {
        var all = new Table(TableFile.Read(path, arguments, matrix: true), arguments);
        if (all.File.Header is not null)
            arguments.Terminal.Note($"The first line of {all.File.Source.Name} was passed over as a header.");
        var columns = all.File.Columns.Where(column => !column.IsRowLabel).Select(all.Numeric).ToArray();
        if (
            arguments.Text(Options.Header) is null
            && all.File.Header is null
            && all.Count > 2
            && columns.Length > 2
            && columns.Select((column, j) => column.Values[0] == j).All(same => same)
        )
            throw new UsageException(
                $"The first line of {all.File.Source.Name} counts 0, 1, 2, as pandas' column names do. Pass --header yes or --header no."
            );
        var table = all.Filled(columns);
        var values = Array.ConvertAll(columns, table.Values);
        var slack = 1e-12 * values.Max(column => column.Where(double.IsFinite).DefaultIfEmpty().Max());
        return RealMatrix.Generate(table.Count, columns.Length, (i, j) =>
            values[j][i] >= -slack && double.IsFinite(values[j][i])
                ? Math.Max(values[j][i], 0)
                : table.Unwrap<double>(
                    new EmError.InvalidData(
                        Invariant(
                            $"The value in row {i + 1} of column {j + 1} is {(double.IsNaN(values[j][i]) ? "missing" : values[j][i])}; it must be finite and not negative."
                        )
                    )
                    {
                        Row = i + 1,
                    }
                )
        );
    }
}
