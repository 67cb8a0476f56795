using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>emfit pet.</summary>
internal static class TomographyCommand
{
    /// <summary>ML-EM is stopped early, because its image grows noisy on the way to the maximum.</summary>
    private const int DefaultIterations = 50;

    private static readonly Option<string> Out = Options.Value(
        "--out",
        "image.csv|image.png",
        "Where to write the image."
    );

    private static readonly Option<string> Subsets = Options.Value(
        "--subsets",
        "N",
        "Use ordered subsets, which are faster at first but not monotone."
    );

    private static readonly Option<string> Smoothness = Options.Value(
        "--smoothness",
        "X",
        "The strength of a prior that neighbouring pixels are alike."
    );

    private static readonly Option<string> Background = Options.Value(
        "--background",
        "X|FILE",
        "The known mean background: one number, or a table like FILE."
    );

    private static readonly Option<string> Sensitivity = Options.Value(
        "--sensitivity",
        "X|FILE",
        "Each bin's efficiency: one number, or a table like FILE."
    );

    private static readonly Option<string> Attenuation = Options.Value(
        "--attenuation",
        "X|FILE",
        "The attenuation per pixel width: one number, or a table like the image."
    );

    private static readonly Option<string> PointSpread = Options.Value(
        "--psf",
        "FILE",
        "Deblur: FILE is an image, blurred by this point-spread function. "
            + "Its centre is the middle entry, or the later of two."
    );

    private static readonly Option<string> Edges = Options.Value(
        "--edges",
        "reflect|nearest|wrap|dark",
        "With --psf, what lies past the border. Default: reflect, so that a flat image stays flat."
    );

    private static readonly Option<bool> Spect = Options.Switch(
        "--spect",
        "Single photons: the angles cover [0°, 360°), and --attenuation dims each pixel by its depth."
    );

    public static CommandDefinition Spec =>
        new(
            Name: "pet",
            Summary: "Emission tomography by 50 iterations of ML-EM. "
                + "FILE has no header: a row for each bin, a column for each angle over [0°, 180°).",
            Example: "sinogram.csv --out image.png --max-iter 30",
            Files: [Options.File],
            Options:
            [
                Out,
                Subsets,
                Smoothness,
                Background,
                Sensitivity,
                Attenuation,
                Spect,
                PointSpread,
                Edges,
                .. Options.Fitting,
                .. Options.Reading,
            ],
            Run
        );

    private static int Run(Arguments arguments)
    {
        var output = arguments.Text(Out);
        if (output is not null && !HasExtension(output, ".png") && !HasExtension(output, ".csv"))
            throw arguments.Wrong(Out, "a name that ends in .csv or .png");

        var counts = MatrixFile.Read(arguments.File(Options.File), arguments);
        Fault.IfAbove(Math.Max(counts.RowCount, counts.ColumnCount), Limits.ImageSide, "rows or columns");

        var geometry = ChooseGeometry(arguments, counts);
        var model = CreateModel(arguments, counts, geometry);
        var job = CreateJob(arguments, model, counts, geometry);
        if (output is null)
            arguments.Terminal.Note("The image is not written anywhere. Pass --out image.png or --out image.csv.");

        var fitting = new Fitting<RealVector, TomographyStatistics>(arguments, job, start: null, output);
        var fit = fitting.Fit().OrThrow();
        if (output is not null)
            WriteImage(output, fit.Parameters, geometry.Width);

        return fitting.Finish(fit);
    }

    private static bool HasExtension(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>The counts are a sinogram of a square image, or with --psf, a blurred image.</summary>
    private static Geometry ChooseGeometry(Arguments arguments, RealMatrix counts)
    {
        var height = counts.RowCount;
        if (arguments.Text(PointSpread) is { } path)
        {
            if (arguments.Flag(Spect))
                throw new UsageException("--spect reads a sinogram and --psf an image. Give one of them.");

            return Blur(arguments, height, counts.ColumnCount, spread: MatrixFile.Read(path, arguments));
        }

        if (arguments.Has(Edges))
            throw new UsageException("--edges goes with --psf only.");

        var angles = counts.ColumnCount;
        var projector = arguments.Flag(Spect)
            ? SinglePhotonProjector(arguments, height, angles)
            : LinearOperator.ParallelBeam(height, angles, arguments.Threads);
        return new(projector, height, Width: height, $"Tomography of {height} × {height} pixels from {angles} angles");
    }

    private static Geometry Blur(Arguments arguments, int height, int width, RealMatrix spread)
    {
        var word = arguments.Choice(Edges, "reflect", "nearest", "wrap", "dark") ?? "reflect";
        var edges = Enum.Parse<ImageEdges>(word, ignoreCase: true);
        var blur = LinearOperator.Convolution(height, width, spread, edges).OrThrow();

        if (int.IsEvenInteger(spread.RowCount) || int.IsEvenInteger(spread.ColumnCount))
        {
            arguments.Terminal.Note(
                "The point-spread function has a side of even length. Its centre was taken to be "
                    + $"row {spread.RowCount / 2 + 1}, column {spread.ColumnCount / 2 + 1}, counting from 1."
            );
        }
        return new(blur, height, width, $"Deblurring of {height} × {width} pixels (edges: {word})");
    }

    private static LinearOperator SinglePhotonProjector(Arguments arguments, int size, int angles)
    {
        var attenuation = NumberOrTable(arguments, Attenuation, size, size) ?? new double[size * size];
        return LinearOperator.Spect(RealMatrix.Of(size, size, attenuation.AsSpan()), angles).OrThrow();
    }

    private static Tomography CreateModel(Arguments arguments, RealMatrix counts, Geometry geometry)
    {
        var sensitivity = NumberOrTable(arguments, Sensitivity, counts.RowCount, counts.ColumnCount);
        var background = NumberOrTable(arguments, Background, counts.RowCount, counts.ColumnCount);

        // With single photons, the attenuation is in the operator already.
        var attenuation = arguments.Flag(Spect)
            ? null
            : NumberOrTable(arguments, Attenuation, geometry.Height, geometry.Width);
        return Tomography.Create(geometry.System, Flatten(counts), sensitivity, attenuation, background).OrThrow();
    }

    /// <summary>An option that is one number for every cell, or a file of the given shape.</summary>
    private static RealVector? NumberOrTable(Arguments arguments, Option<string> option, int rows, int columns)
    {
        if (arguments.Text(option) is not { } text)
            return null;

        if (Arguments.Parse(text) is { } value)
            return RealVector.Generate(rows * columns, _ => value);

        var table = MatrixFile.Read(text, arguments);
        if (table.RowCount != rows || table.ColumnCount != columns)
            throw arguments.Wrong(option, $"a number or a table of {rows} rows and {columns} columns");

        return Flatten(table);
    }

    private static Job<RealVector, TomographyStatistics> CreateJob(
        Arguments arguments,
        Tomography model,
        RealMatrix counts,
        Geometry geometry
    )
    {
        var smoothness = arguments.NonNegativeNumber(Smoothness) ?? 0;
        var fitted = smoothness > 0 ? model.WithSmoothness(geometry.Width, smoothness) : model;
        var subsets = arguments.Integer(Subsets, 1, counts.ColumnCount) ?? 1;

        var settings = new Settings { ["size"] = [$"{geometry.Height}", $"{geometry.Width}"] };
        return new(fitted, geometry.Title, settings)
        {
            FixedIterations = DefaultIterations,
            Schedule = subsets > 1 ? model.Steps.OrderedSubsets(subsets) : null,
            Sections = image => [ImageSection(image, geometry)],
            Figures = image => Pictures(image, geometry, counts),
        };
    }

    private static Section ImageSection(RealVector image, Geometry geometry)
    {
        object?[] row = [geometry.Height, geometry.Width, image.Sum(), image.Max()];
        return Section.OfOneRow("image", "Image", ["rows", "columns", "total", "largest"], row);
    }

    private static Figure[] Pictures(RealVector image, Geometry geometry, RealMatrix counts) =>
        [
            GreyImage.ToFigure("The reconstruction", image, geometry.Width),
            GreyImage.ToFigure("The counts", Flatten(counts), counts.ColumnCount),
        ];

    private static void WriteImage(string path, RealVector image, int width)
    {
        void WriteRows(TextWriter writer) => Csv.Write(writer, image.Cast<object?>().Chunk(width));

        if (HasExtension(path, ".png"))
            OutputFile.Write((path, stream => stream.Write(GreyImage.ToPng(image, width))));
        else
            OutputFile.WriteText(path, WriteRows);
    }

    private static RealVector Flatten(RealMatrix matrix) => RealVector.Of(matrix.AsSpan());

    /// <summary>The operator that takes an image to its expected counts, and the size of that image.</summary>
    private sealed record Geometry(LinearOperator System, int Height, int Width, string Title);
}
