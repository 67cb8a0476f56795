using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

// The cases of the normal, the t and the regressions.
public static partial class ReadyModels
{
    /// <summary>The change of units under which the mixed models are checked.</summary>
    private const double ResponseScale = 30;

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

    private static Cases Student(int columns, double? degreesOfFreedom, double missing = 0)
    {
        static StudentParameters ShiftAndScaleStudent(StudentParameters p)
        {
            var (location, scale) = ShiftAndScale(new NormalParameters(p.Location, p.Scale));
            return new(location, scale, p.DegreesOfFreedom);
        }

        double[] Row(Random random)
        {
            var row = HeavyTailedRow(random, columns);
            return missing > 0 ? WithHoles(random, row, missing) : row;
        }

        var cases = TableCases(Row, data => MultivariateStudent.Create(data, degreesOfFreedom).OrThrow());
        return cases.WithSymmetry("shift and scale", ShiftAndScale, ShiftAndScaleStudent);
    }

    private static Cases RandomIntercepts() =>
        Cases.FromRows(Generators.Rows(12, 20, Subject), groups => Mixed(groups, slopes: false));

    private static Cases RandomSlopes() =>
        Cases
            .FromRows(Generators.Rows(12, 20, Subject), groups => Mixed(groups, slopes: true))
            .WithSymmetry("scale of the response", ScaleResponses, ScaleMixed);

    /// <summary>
    /// The restricted likelihood is no sum over the groups, so the data are given whole. Nor is the objective a density
    /// of the data away from the least-squares β, which the two laws on simulated data take it to be.
    /// </summary>
    private static Cases RestrictedSlopes() =>
        Cases
            .Create(Generators.Rows(12, 20, Subject), groups => Mixed(groups, slopes: true, restricted: true))
            .WithSymmetry("scale of the response", ScaleResponses, ScaleMixed)
            .Without(Law.Simulation, Law.ExpectedInformation);

    /// <summary>Each subject's visits are crossed with their numbers, and only the subjects have slopes.</summary>
    private static Cases CrossedFactors(bool restricted)
    {
        Multilevel Create((double X, double Y)[][] groups)
        {
            var rows = groups
                .SelectMany(
                    (group, subject) => group.Select((row, visit) => (row.X, Y: row.Y + Sin(3 * visit), subject, visit))
                )
                .ToArray();
            Dataset x = rows.Select(row => row.X).ToArray();
            GroupingFactor[] factors =
            [
                GroupingFactor.Of("visit", rows.Select(row => row.visit)),
                GroupingFactor.Of("subject", rows.Select(row => row.subject), x),
            ];
            return Multilevel.Create(rows.Select(row => row.Y).ToArray(), x, factors, restricted).OrThrow();
        }

        var cases = Cases.Create(Generators.Rows(12, 20, Subject), Create);
        return restricted ? cases.Without(Law.Simulation) : cases;
    }

    private static (double X, double Y)[][] ScaleResponses((double X, double Y)[][] groups) =>
        [.. groups.Select(group => group.Select(row => (row.X, ResponseScale * row.Y)).ToArray())];

    private static MixedParameters ScaleMixed(MixedParameters p)
    {
        const double Square = ResponseScale * ResponseScale;
        var random = Covariance.FromMatrix(Square * p.Random.Matrix).OrThrow();
        return new(ResponseScale * p.Coefficients, random, Square * p.ResidualVariance);
    }

    private static LinearMixed Mixed((double X, double Y)[][] groups, bool slopes, bool restricted = false)
    {
        var rows = groups.SelectMany((group, label) => group.Select(row => (row.X, row.Y, Label: label))).ToArray();
        Dataset x = rows.Select(row => row.X).ToArray();
        Dataset y = rows.Select(row => row.Y).ToArray();
        var labels = rows.Select(row => row.Label).ToArray();
        var z = slopes ? x : null;
        return (restricted ? LinearMixed.CreateReml(y, x, z, labels) : LinearMixed.Create(y, x, z, labels)).OrThrow();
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
        var chosen = Dataset.FromColumns(columns.Select(j => data.Column(j).ToArray()));
        return data.Weights is null ? chosen : chosen.WithWeights(data.Weights);
    }
}
