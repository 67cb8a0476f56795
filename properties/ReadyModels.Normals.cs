using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

// The cases of the normal, the t and the regressions.
public static partial class ReadyModels
{
    private static double[] IncompleteRow(Random random) => WithHoles(random, CorrelatedRow(random), 0.25);

    private static Cases IncompleteNormal() =>
        TableCases(IncompleteRow, data => MultivariateNormal.Create(data).OrThrow())
            .WithSymmetry("shift and scale", ShiftAndScale, ShiftAndScale);

    private static Cases IncompleteNormalWithPrior()
    {
        var prior = new NormalInverseWishartPrior([1, 0, 0], 2, 6, Covariance.FromDiagonal([1, 2, 3]));
        return TableCases(IncompleteRow, data => MultivariateNormal.Create(data).OrThrow().WithPrior(prior));
    }

    /// <summary>A row is a predictor and two responses.</summary>
    private static Cases RegressionOnSharedPredictors()
    {
        const double Shift = 50;

        static double[] Row(Random random)
        {
            var values = CorrelatedRow(random);
            return [values[0], .. WithHoles(random, values[1..], 0.3)];
        }

        static double[] ShiftPredictor(double[] row) => [row[0] + Shift, .. row[1..]];

        static RegressionParameters ShiftIntercepts(RegressionParameters p)
        {
            var beta = p.Coefficients;
            return p with { Coefficients = beta - [Shift * beta[1], 0, Shift * beta[3], 0] };
        }

        return TableCases(Row, data => NormalRegression.Create(Columns(data, 1, 2), Columns(data, 0)).OrThrow())
            .WithSymmetry("shift of the predictor", rows => [.. rows.Select(ShiftPredictor)], ShiftIntercepts);
    }

    /// <summary>A row is the predictor of each of two responses, and then those responses.</summary>
    private static Cases RegressionOnOwnDesigns()
    {
        static double[] Row(Random random) =>
            [random.NextDouble(), random.NextDouble(), .. WithHoles(random, CorrelatedRow(random)[1..], 0.3)];

        static NormalRegression Create(Dataset data)
        {
            RealMatrix Design(int i) => RealMatrix.Of(2, 2, [1, data[i, 0], 1, data[i, 1]]);

            var designs = Enumerable.Range(0, data.RowCount).Select(Design);
            return NormalRegression.Create(Columns(data, 2, 3), [.. designs]).OrThrow();
        }

        return TableCases(Row, Create);
    }

    private static Cases Student(int columns, double? degreesOfFreedom)
    {
        static StudentParameters ShiftAndScaleStudent(StudentParameters p)
        {
            var (location, scale) = ShiftAndScale(new NormalParameters(p.Location, p.Scale));
            return new(location, scale, p.DegreesOfFreedom);
        }

        var cases = TableCases(
            random => HeavyTailedRow(random, columns),
            data => MultivariateStudent.Create(data, degreesOfFreedom).OrThrow()
        );
        return cases.WithSymmetry("shift and scale", ShiftAndScale, ShiftAndScaleStudent);
    }

    private static Cases RandomIntercepts() =>
        Cases.FromRows(Generators.Rows(12, 20, Subject), groups => Mixed(groups, slopes: false));

    private static Cases RandomSlopes()
    {
        const double Scale = 30;

        static (double X, double Y)[] ScaleResponses((double X, double Y)[] group) =>
            [.. group.Select(row => (row.X, Scale * row.Y))];

        static MixedParameters ScaleParameters(MixedParameters p)
        {
            var random = Covariance.FromMatrix(Scale * Scale * p.Random.Matrix).OrThrow();
            return new(Scale * p.Coefficients, random, Scale * Scale * p.ResidualVariance);
        }

        return Cases
            .FromRows(Generators.Rows(12, 20, Subject), groups => Mixed(groups, slopes: true))
            .WithSymmetry("scale of the response", groups => [.. groups.Select(ScaleResponses)], ScaleParameters);
    }

    private static LinearMixed Mixed((double X, double Y)[][] groups, bool slopes)
    {
        var rows = groups.SelectMany((group, label) => group.Select(row => (row.X, row.Y, Label: label))).ToArray();
        Dataset x = rows.Select(row => row.X).ToArray();
        Dataset y = rows.Select(row => row.Y).ToArray();
        var labels = rows.Select(row => row.Label).ToArray();
        return LinearMixed.Create(y, x, slopes ? x : null, labels).OrThrow();
    }

    private static Cases Censored()
    {
        static double[] Mirror(double[] row) => [row[0], -row[2], -row[1]];

        var cases = TableCases(
            random => BoundedRow(random, limit: double.NegativeInfinity),
            data => CensoredRegression.Create(Columns(data, 1, 2), Columns(data, 0)).OrThrow()
        );
        return cases.WithSymmetry(
            "a mirror",
            rows => [.. rows.Select(Mirror)],
            p => p with { Coefficients = -1 * p.Coefficients }
        );
    }

    private static Cases CensoredAndTruncated()
    {
        const double Limit = -0.5;
        double[,] truncation =
        {
            { Limit, double.NaN },
        };
        return TableCases(
            random => BoundedRow(random, Limit),
            data => CensoredRegression.Create(Columns(data, 1, 2), Columns(data, 0), truncation).OrThrow()
        );
    }

    /// <summary>Some columns of a table, with its weights.</summary>
    private static Dataset Columns(Dataset data, params int[] columns)
    {
        var weights = data.Weights ?? RealVector.Generate(data.RowCount, _ => 1);
        return Dataset.FromColumns(columns.Select(j => data.Column(j).ToArray())).WithWeights(weights);
    }
}
