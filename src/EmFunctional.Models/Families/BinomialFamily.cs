using MathNet.Numerics;

namespace EmFunctional.Models;

internal sealed class BinomialFamily(int? trials) : ScalarFamily("binomial", "probability", Constraint.Probability)
{
    internal override Either<EmError, Dataset> Encode(Dataset data)
    {
        double Failures(int i) => (trials ?? data[i, 1]) - data[i, 0];
        return Columns(
                data,
                trials is null ? 2 : 1,
                trials is null ? "two columns, successes and trials, unless the trials are given" : "one column"
            )
            .Bind(_ => data.Require(IsCount, "a whole number, not negative"))
            .Bind<Dataset>(_ =>
                Enumerable.Range(0, data.RowCount).FirstOrDefault(i => Failures(i) < 0, -1) is >= 0 and var row
                    ? data.Fault(row, 0, "exceeds the number of trials")
                    : Table(
                        data,
                        i =>
                            -SpecialFunctions.BetaLn(data[i, 0] + 1, Failures(i) + 1)
                            - Math.Log(data[i, 0] + Failures(i) + 1),
                        i => data[i, 0],
                        Failures
                    )
            );
    }

    internal override Either<EmError, ValueList<double>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        Prior? prior,
        Random? random = null
    ) => Each(moments, own => prior is not BetaPrior beta ? Simplex.FromCounts(own.Mean).Map(p => p[0])
            : random is null ? beta.Mode(Totals(own)[0], Totals(own)[1])
            : beta.Sample(random, Totals(own)[0], Totals(own)[1]));

    internal override RealVector Draw(double component, RealVector like, Random random) =>
        trials is { } n ? [EmFunctional.Draw.Binomial(random, n, component)]
        : like.Count == 2
            ? [EmFunctional.Draw.Binomial(random, double.IsNaN(like[1]) ? 0 : like[1], component), like[1]]
        : throw new ArgumentException(
            "Give the binomial family its trials, or give rows whose second column has them.",
            nameof(like)
        );

    internal override bool Accepts(Prior prior) => prior is BetaPrior { Parameter: "probability" };

    internal override Prior DefaultPrior(Dataset data, int components) => new BetaPrior("probability", 1.5, 1.5);

    protected override RealVector Eta(double component) => [BlockPass.Log(component), BlockPass.Log(1 - component)];
}
