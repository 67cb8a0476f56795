using MathNet.Numerics.Distributions;
using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

// The cases of factor models and of state-space models.
public static partial class ReadyModels
{
    private const int SeriesLength = 20;

    /// <summary>The factor by which <see cref="ShiftAndScale(double)"/> stretches.</summary>
    private const double Stretch = 250;

    /// <summary>Two factors behind six columns.</summary>
    private static Cases Factors(bool isotropic = false, double missing = 0)
    {
        double[] Row(Random random)
        {
            var first = Normal.Sample(random, 0, 1);
            var second = Normal.Sample(random, 0, 1);
            double Value(int j) => Normal.Sample(random, j + Cos(0.4 * j) * first + Sin(0.4 * j) * second, 0.6);
            return WithHoles(random, [.. Enumerable.Range(0, 6).Select(Value)], missing);
        }

        static FactorParameters Moved(FactorParameters p) =>
            p with
            {
                Mean = [.. p.Mean.Select(ShiftAndScale)],
                Loadings = Stretch * p.Loadings,
                Uniquenesses = Stretch * Stretch * p.Uniquenesses,
            };

        return TableCases(Row, data => FactorModel.Create(data, 2, isotropic).OrThrow(), fewestRows: 60)
            .WithSymmetry("shift and scale", ShiftAndScale, Moved);
    }

    /// <summary>A row is a whole series with gaps, whose columns follow states that persist or drift.</summary>
    private static Cases Series(
        StateSpaceStructure structure,
        int columns,
        int? states = null,
        bool diagonal = false,
        int? season = null,
        bool hasPredictor = false
    )
    {
        double[][] Draw(Random random)
        {
            var state = new double[2];
            double[] Step(int _)
            {
                var persistence = states is null ? 1 : 0.7;
                var drift = structure == StateSpaceStructure.Trend ? state[1] : 0;
                state[0] = Normal.Sample(random, persistence * state[0] + drift, 1);
                state[1] = Normal.Sample(random, persistence * state[1], 0.6);

                double Value(int j) => Normal.Sample(random, state[0] + j * state[1], 1);
                double PerhapsMissing(double value) => random.NextDouble() < 0.1 ? double.NaN : value;
                return [.. Enumerable.Range(0, columns).Select(Value).Select(PerhapsMissing)];
            }
            return [.. Enumerable.Range(0, SeriesLength).Select(Step)];
        }

        string[] predictors = hasPredictor ? [$"{columns + 1}"] : [];
        Dataset Table(double[][] steps) =>
            steps.Select((values, t) => values.Concat(predictors.Select(_ => Sin(t))).ToArray()).ToArray();
        StateSpace Create(double[][][] all) =>
            StateSpace
                .FromSeries([.. all.Select(Table)], structure, states, diagonal, season: season, predictors: predictors)
                .OrThrow();

        static StateSpaceParameters Moved(StateSpaceParameters p) =>
            p with
            {
                StateCovariance = Stretch * Stretch * p.StateCovariance,
                NoiseCovariance = Stretch * Stretch * p.NoiseCovariance,
                Beta = p.Beta is null ? null : Stretch * p.Beta,
                Offset = p.IsStationary ? [.. p.Offset.Select(ShiftAndScale)] : p.Offset,
            };

        return Cases
            .FromRows(Generators.Rows(5, 8, Draw), Create)
            .WithSymmetry("shift and scale", all => [.. all.Select(ShiftAndScale)], Moved);
    }
}
