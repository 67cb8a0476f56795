using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>Draws of a series, and of its states given its values.</summary>
internal static class StateSpaceDraws
{
    /// <summary>The states, with one after the last step, and the values. A diffuse start is taken as zero.</summary>
    public static (RealVector[] States, RealVector[] Values) Path(StateSpaceParameters p, int steps, Random random)
    {
        var stateRoot = Semidefinite.Root(p.StateCovariance);
        var noiseRoot = Semidefinite.Root(p.NoiseCovariance);
        RealVector Disturbance(RealMatrix root) =>
            root * RealVector.Generate(root.RowCount, _ => Normal.Sample(random, 0, 1));

        var states = new RealVector[steps + 1];
        var values = new RealVector[steps];
        states[0] = FirstState.Of(p) is { } start
            ? start.Mean + Disturbance(Semidefinite.Root(start.Covariance))
            : new double[p.States];
        for (var t = 0; t < steps; t++)
        {
            values[t] = p.Observation * states[t] + p.Offset + Disturbance(noiseRoot);
            states[t + 1] = p.Transition * states[t] + Disturbance(stateRoot);
        }
        return (states, values);
    }

    /// <summary>The statistics of the complete data, drawn given the values. They have no parts of the score.</summary>
    public static StateSpaceStatistics Statistics(
        PreparedSeries[] all,
        StateSpaceParameters p,
        bool withStates,
        Seed seed
    )
    {
        var random = seed.CreateRandom();
        return all.Select(one => Statistics(one.Table, p, withStates, random))
            .Aggregate((sum, next) => sum.Merge(next));
    }

    /// <summary>
    /// The simulation smoother of Durbin and Koopman (2002): a path drawn from the model, plus the smoothed path of the
    /// difference between the real values and its own.
    /// </summary>
    private static StateSpaceStatistics Statistics(
        Dataset table,
        StateSpaceParameters p,
        bool withStates,
        Random random
    )
    {
        var n = table.RowCount;
        var (drawnStates, drawnValues) = Path(p, n, random);
        var difference = Dataset.Generate(n, table.ColumnCount, (t, j) => table[t, j] - drawnValues[t][j]);

        var centred = p with
        {
            Offset = 0 * p.Offset,
            Initial = p.Initial is { } start ? start with { Mean = 0 * start.Mean } : null,
        };
        using var pass = new SeriesPass(centred, new Series(difference, ahead: 1), FirstState.Of(centred));
        pass.SmoothValues(pass.NewSums(withStates: true));
        RealVector[] states = [.. drawnStates.Select((drawn, t) => drawn + pass.Kalman.State(t))];

        RealVector Shock(int t) => states[t + 1] - p.Transition * states[t];
        RealVector Noise(int t) =>
            drawnValues[t] - p.Observation * drawnStates[t] - p.Offset + p.NoiseCovariance * pass.Kalman.Residual(t);

        var inputs = RealMatrix.Generate(n, p.States + 1, (t, i) => i < p.States ? states[t][i] : 1);
        var wanted = withStates ? inputs : 0 * inputs;
        return new(
            Sums(p, Equation.State, wanted, Shock),
            Sums(p, Equation.Observation, wanted, Noise),
            First(p, states[0])
        );
    }

    private static EquationSums Sums(
        StateSpaceParameters p,
        Equation equation,
        RealMatrix inputs,
        Func<int, RealVector> disturbance
    )
    {
        // A disturbance with no variance is zero, where a difference of states would leave rounding.
        var covariance = p.CovarianceOf(equation);
        RealVector[] drawn = [.. Enumerable.Range(0, inputs.RowCount).Select(disturbance)];
        var e = RealMatrix.Generate(covariance.RowCount, drawn.Length, (i, t) =>
            covariance[i, i] > 0 ? drawn[t][i] : 0
        );

        var moments = new ResidualMoments(
            drawn.Length,
            p.Coefficients(equation),
            inputs.Transpose() * inputs,
            e * inputs,
            e * e.Transpose()
        );
        return new(moments, 0 * covariance, 0 * covariance, 0 * moments.Cross);
    }

    private static ResidualMoments First(StateSpaceParameters p, RealVector state)
    {
        var k = p.States;
        var mean = RealMatrix.Of(k, 1, (p.Initial?.Mean ?? new double[k]).AsSpan());
        var e = RealMatrix.Of(k, 1, state.AsSpan()) - mean;
        var moments = new ResidualMoments(Count: 1, mean, RealMatrix.Identity(1), e, e * e.Transpose());
        return p is { Initial: null, IsStationary: false } ? moments.Scale(0) : moments;
    }
}
