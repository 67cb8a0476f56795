using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>Starts for <see cref="StateSpace"/>, on the scale of the data.</summary>
/// <param name="form">What is estimated.</param>
/// <param name="table">The steps of all the series.</param>
/// <param name="changes">For a level or a trend, each column's mean squared change from one value to the next.</param>
/// <param name="stationary">
/// With coefficients, whether the first state is stationary; null for wherever it can be.
/// </param>
/// <param name="series">The series one by one.</param>
internal sealed class StateSpaceStarts(
    StateSpaceForm form,
    Dataset table,
    RealVector changes,
    bool? stationary,
    Dataset[] series
)
{
    /// <summary>A random start takes down to this share of the changes for each variance.</summary>
    private const double SmallestShare = 1e-4;

    /// <summary>
    /// The first starts' shares for the noise, the level, and the slope or the season. The maxima of these models
    /// differ in which of them explains the changes.
    /// </summary>
    private static readonly double[][] Shares =
    [
        [0.25, 0.25, 0.01],
        [0.5, 0.001, 0.0001],
        [0.02, 0.1, 0.5],
    ];

    /// <summary>
    /// How much the first state persists in the first starts: fairly, nearly for ever, with a change of sign, and
    /// hardly. A short series can have a maximum near each.
    /// </summary>
    private static readonly double[] Persistences = [0.8, 0.98, -0.9, 0.3];

    /// <summary>So many more starts draw their transitions.</summary>
    private const int RandomStarts = 3;

    /// <summary>A state is given at least this share of a column's variance, so that it is seen at all.</summary>
    private const double WeakestSignal = 0.05;

    private readonly bool isInEquilibrium = form.HasCoefficients && Equilibrium.IsPlausible(series);

    public int Count => form.HasCoefficients ? Persistences.Length + RandomStarts : Shares.Length;

    public Either<EmError, StateSpaceParameters> Start(int index, Seed seed)
    {
        var random = seed.CreateRandom();
        var start = form.HasCoefficients ? General(index, random) : Drifting(index, random);
        var named = start with { Columns = ParameterColumns.NamesOf(table) };
        return form.Predictors.Count == 0
            ? named
            : named with
            {
                Beta = RealMatrix.Generate(form.Columns, form.Predictors.Count, (_, _) => 0),
                Predictors = form.Predictors,
            };
    }

    /// <summary>
    /// A transition that is held whole, such as a random walk's, may have no stationary distribution.
    /// </summary>
    public StateSpaceParameters UnderHolds(StateSpaceParameters start, ValueList<bool> held)
    {
        if (
            stationary is not null
            || !start.StartsStationary
            || held.Take(form.Coefficients[0].Places.Length).Contains(false)
        )
            return start;
        return FirstState.Stationary(start.Transition, start.StateCovariance) is null ? WithFixedStart(start) : start;
    }

    private StateSpaceParameters Drifting(int index, Random random)
    {
        double Share(int block) =>
            index < Shares.Length ? Shares[index][Math.Min(block, 2)] : Math.Pow(SmallestShare, random.NextDouble());
        RealMatrix Variances(VarianceBlock block) =>
            RealMatrix.FromDiagonal(Share(Array.IndexOf(form.Variances, block)) * changes);

        return new(
            form.Drifts!.Transition(form.Columns),
            form.Drifts.Observation(form.Columns),
            form.Assemble(Equation.State, Variances),
            form.Assemble(Equation.Observation, Variances),
            new double[form.Columns]
        );
    }

    /// <summary>
    /// The states are the leading principal components, which explain half of what they could. Each persists by a
    /// different amount, which tells apart any that share a component. Later starts draw the dynamics.
    /// </summary>
    private StateSpaceParameters General(int index, Random random)
    {
        var k = form.States;
        var (means, variances) = table.Summary();
        var isDrawn = index >= Persistences.Length;

        double Persistence(int i) => Persistences[index] * (1 - 0.5 * i / k);
        double Drawn(int i, int j) =>
            i == j ? Persistences[0] * (1.5 * random.NextDouble() - 0.5) : (random.NextDouble() - 0.5) / k;
        var transition = isDrawn
            ? RealMatrix.Generate(k, k, Drawn)
            : RealMatrix.FromDiagonal(RealVector.Generate(k, Persistence));
        var disturbances = RealMatrix.FromDiagonal(RealVector.Generate(k, i => 1 - Math.Pow(transition[i, i], 2)));

        var loadings = PrincipalLoadings(isDrawn ? random : null);
        var noiseShare = isDrawn ? WeakestSignal + 0.5 * random.NextDouble() : 0.5;
        var noise = RealMatrix.FromDiagonal(noiseShare * variances);
        var components = new StateSpaceParameters(transition, loadings, disturbances, noise, means);

        var pinned = new StateExpansion(form, new(form)).InPinnedBasis(components);
        return stationary ?? isInEquilibrium ? pinned with { IsStationary = true } : WithFixedStart(pinned);
    }

    /// <summary>Each state is a column's signal, and starts about its offset with that column's variance.</summary>
    private StateSpaceParameters WithFixedStart(StateSpaceParameters p)
    {
        var variances = table.Summary().Variances;
        var ofStates = Covariance.FromDiagonal(RealVector.Generate(form.States, i => variances[i % form.Columns]));
        return p with { Initial = new(new double[form.States], ofStates), IsStationary = false };
    }

    /// <summary>They depend on neither the order nor the units of the columns, when they are drawn too.</summary>
    private RealMatrix PrincipalLoadings(Random? random)
    {
        var p = form.Columns;
        var (means, variances) = table.Summary();
        double[] Standardised(double[] column, int j) =>
            Array.ConvertAll(column, y => double.IsNaN(y) ? 0 : (y - means[j]) / Math.Sqrt(variances[j]));

        var columns = table.Columns.Select(Standardised).ToArray();
        double Correlation(int i, int j) => i == j ? 1 : FixedOrderSum.Dot(columns[i], columns[j]) / table.RowCount;
        var (values, vectors) = RealMatrix.Generate(p, p, Correlation).SymmetricEigen();

        // An eigenvector's sign is arbitrary, and is chosen so that its component is positive in the first row with
        // values.
        var first = Enumerable.Range(0, table.RowCount).First(table.IsInformative);
        var scores = vectors.Transpose() * RealVector.Generate(p, j => columns[j][first]);

        double OnComponent(int c, int state)
        {
            // The eigenvalues rise.
            var signal = c == p - 1 - state % p ? Math.Max(values[c] / 2, WeakestSignal) : 0;
            var jitter = random is null ? 0 : Normal.Sample(random, 0, Math.Sqrt(WeakestSignal));
            return Math.CopySign(1, scores[c]) * (Math.Sqrt(signal) + jitter);
        }

        var deviations = RealMatrix.FromDiagonal([.. variances.Select(Math.Sqrt)]);
        return deviations * vectors * RealMatrix.Generate(p, form.States, OnComponent);
    }
}
