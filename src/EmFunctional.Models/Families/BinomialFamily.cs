using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// The binomial, with t = (successes, failures), η = (log p, log(1 − p)), and h the log of the binomial coefficient.
/// </summary>
/// <param name="trials">The trials in every row; or null, when a second column has them.</param>
internal sealed partial class BinomialFamily(int? trials)
    : ScalarFamily("binomial", Probability, Constraint.Probability)
{
    private const string Probability = "probability";

    /// <summary>Both shapes of the default Beta prior, whose mode adds half a success and half a failure.</summary>
    private const double PriorShape = 1.5;

    internal override Either<EmError, Dataset> Encode(Dataset data)
    {
        var shaped = trials is null
            ? RequireColumns(data, 2, "two columns, successes and trials, unless the trials are given")
            : RequireColumns(data, 1, "one column");

        return shaped.Bind(RequireCounts).Bind(EncodeCounts);
    }

    /// <summary>p = Σ w successes / Σ w (successes + failures), for each component.</summary>
    internal override Either<EmError, ValueList<double>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        ComponentNoun noun,
        Prior? prior,
        Random? random = null
    ) => Components.EstimateEach(moments, noun, own => EstimateProbability(own, prior, random));

    internal override RealVector Draw(double component, RealVector like, Random random)
    {
        if (trials is { } everyRow)
            return [EmFunctional.Draw.Binomial(random, everyRow, component)];

        if (like.Count != 2)
        {
            const string Message = "Give the binomial family its trials, or give rows whose second column has them.";
            throw new ArgumentException(Message, nameof(like));
        }

        var thisRow = like[1];
        var successes = EmFunctional.Draw.Binomial(random, double.IsNaN(thisRow) ? 0 : thisRow, component);
        return [successes, thisRow];
    }

    internal override bool IsConjugate(Prior prior) => prior is BetaPrior { Parameter: Probability };

    internal override Prior DefaultPrior(Dataset data, int components) =>
        new BetaPrior(Probability, PriorShape, PriorShape);

    protected override RealVector Eta(double component) => [BlockPass.Log(component), BlockPass.Log(1 - component)];

    private static Either<EmError, double> EstimateProbability(Moments moments, Prior? prior, Random? random)
    {
        if (prior is not BetaPrior beta)
            return Simplex.FromCounts(moments.Mean).Map(shares => shares[0]);

        var totals = Totals(moments);
        var successes = totals[0];
        var failures = totals[1];
        return random is null ? beta.Mode(successes, failures) : beta.Sample(random, successes, failures);
    }

    /// <summary>log((s + f)! / (s! f!)), which is −log B(s + 1, f + 1) − log(s + f + 1).</summary>
    private static double LogCoefficient(double s, double f) =>
        -SpecialFunctions.BetaLn(s + 1, f + 1) - Math.Log(s + f + 1);

    private Either<EmError, Dataset> EncodeCounts(Dataset data)
    {
        double Successes(int row) => data[row, 0];
        double Failures(int row) => (trials ?? data[row, 1]) - Successes(row);
        double H(int row) => LogCoefficient(Successes(row), Failures(row));

        for (var row = 0; row < data.RowCount; row++)
        {
            if (Failures(row) < 0)
                return data.Fault(row, 0, "exceeds the number of trials");
        }
        return Tabulate(data, H, Successes, Failures);
    }
}
