using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>
/// The term B uₜ of a state-space model with predictors. Given B, the model is that of y − B u. Given the rest, the
/// log-likelihood is quadratic in B, and the smoother multiplies any series by the inverse of its covariance V.
/// </summary>
internal sealed class PredictorEffects(StateSpaceForm form, PreparedSeries[] all)
{
    /// <summary>A predictor is made up by the start and the others if they leave less than this share of it.</summary>
    private const double SpannedShare = 1e-10;

    /// <summary>An offset moves with B, since alone each would undo most of the other's step.</summary>
    private int Width => form.Predictors.Count + (form.HasCoefficients ? 1 : 0);

    /// <summary>The names of what <see cref="Step"/> updates.</summary>
    public string[] Names => form.HasCoefficients ? [StateSpaceForm.Beta, "offset"] : [StateSpaceForm.Beta];

    /// <summary>y + B u.</summary>
    public static Dataset Added(Dataset values, RealMatrix beta, Dataset predictors)
    {
        double[] Column(double[] own, int j)
        {
            double[] sum = [.. own];
            foreach (var (a, predictor) in predictors.Columns.Index())
                TensorPrimitives.MultiplyAdd(predictor, beta[j, a], sum, sum);
            return sum;
        }
        return values.WithColumns([.. values.Columns.Select(Column)], values.Names);
    }

    /// <summary>The predictors, if every step that has a value has them all.</summary>
    public static Either<EmError, Dataset> Known(Dataset predictors, Dataset values)
    {
        foreach (var (a, column) in predictors.Columns.Index())
        {
            var steps = Enumerable
                .Range(0, column.Length)
                .Where(t => double.IsNaN(column[t]) && values.IsInformative(t));
            if (steps.FirstOrDefault(-1) is >= 0 and var step)
                return predictors.Fault(step, a, "is missing, and a step that has a value needs its predictors");
        }
        return predictors;
    }

    /// <summary>
    /// Σ w uᵀ, a column of the series after another, for the w = V⁻¹y that the smoother has just left.
    /// </summary>
    public static RealVector Products(Kalman smoothed, IReadOnlyList<double[]> predictors)
    {
        var columns = smoothed.System.Offset.Count;
        var weighted = smoothed.AllResiduals;
        var (first, steps) = (smoothed.Series.FirstStep, smoothed.Series.Length);
        var sums = new double[columns * predictors.Count];
        foreach (var (a, predictor) in predictors.Index())
            for (var t = 0; t < steps; t++)
            for (var j = 0; j < columns; j++)
                sums[j * predictors.Count + a] += weighted[t * columns + j] * predictor[first + t];
        return sums;
    }

    /// <summary>B: generalised least squares.</summary>
    public StateSpaceParameters Step(
        StateSpaceParameters p,
        Func<StateSpaceParameters, Either<EmError, Expectation<StateSpaceStatistics>>> estep
    )
    {
        var s = estep(p).OrThrow().Statistics;
        var m = form.Predictors.Count;
        var score = RealMatrix.Generate(form.Columns, Width, (j, a) =>
            a < m ? s.InPredictors[j * m + a] : s.Observations.InCoefficients[j, form.States]
        );

        // Beside a variance of zero the information may be singular to within rounding, and the verdict then takes
        // over.
        if (!Covariance.FromMatrix(Information(p)).TryGet(out var information, out _))
            return p;

        var change = RealMatrix.Of(
            form.Columns,
            Width,
            (information.Precision * RealVector.Of(score.AsSpan())).AsSpan()
        );
        return p with { Beta = p.Beta! + change[.., ..m], Offset = Width > m ? p.Offset + change.Column(m) : p.Offset };
    }

    /// <summary>Why some coefficient cannot be estimated beside a diffuse start, or null.</summary>
    public EmError.InvalidData? Fault(StateSpaceParameters start)
    {
        // With noise alone, the information is the squares that least squares on the start would leave.
        var still = start with
        {
            StateCovariance = 0 * start.StateCovariance,
            NoiseCovariance = RealMatrix.Identity(form.Columns),
        };
        var root = Semidefinite.Root(Information(still));
        double Squares(int a) =>
            all.Sum(one => FixedOrderSum.Dot(one.Predictors.Columns[a], one.Predictors.Columns[a]));

        var spanned = Enumerable
            .Range(0, root.RowCount)
            .Where(i => root[i, i] * root[i, i] <= SpannedShare * Squares(i % Width));
        if (spanned.Select(i => form.Predictors[i % Width]).FirstOrDefault() is not { } name)
            return null;
        return new($"The predictor {name} cannot be told from the level, a slope, a season or the other predictors.")
        {
            Columns = [name],
        };
    }

    /// <summary>XᵀV⁻¹X, where X has a column for each predictor's effect on each column of the series.</summary>
    private RealMatrix Information(StateSpaceParameters p)
    {
        var centred = p with { Offset = 0 * p.Offset };
        var first = FirstState.Of(centred);
        var size = form.Columns * Width;

        RealMatrix OfSeries(PreparedSeries one)
        {
            double[][] design =
            [
                .. one.Predictors.Columns.Append([.. Enumerable.Repeat(1.0, one.Table.RowCount)]).Take(Width),
            ];
            using var pass = new SeriesPass(centred, one.Series, first);
            RealVector Row(int i)
            {
                double Effect(int t, int j) =>
                    double.IsNaN(one.Table[t, j]) ? double.NaN
                    : j == i / Width ? design[i % Width][t]
                    : 0;
                pass.SmoothOther(new(Dataset.Generate(one.Table.RowCount, form.Columns, Effect)));
                return Products(pass.Kalman, design);
            }
            return RealMatrix.Of(size, size, [.. Enumerable.Range(0, size).SelectMany(Row)]);
        }
        return Semidefinite.Symmetric(all.Select(OfSeries).Aggregate((a, b) => a + b));
    }
}
