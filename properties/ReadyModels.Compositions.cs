using MathNet.Numerics.Distributions;
using static EmFunctional.Properties.Simulations;

namespace EmFunctional.Properties;

// The cases of families that are put in both structures, and of what can be added to either.
public static partial class ReadyModels
{
    private static Dictionary<string, Cases> Compositions()
    {
        var cases = new Dictionary<string, Cases>();

        // A row is drawn given its class, which is 0 or 1.
        void Add<T>(
            string name,
            Family<T> family,
            string[] columns,
            Func<Random, int, double[]> row,
            string? covariate = null,
            string? labels = null
        )
        {
            var mixture = Mixture.Of(family, 2).WithWeightsFrom(covariate is null ? [] : [covariate]);
            var chain = HiddenMarkov
                .Of(family, 2)
                .WithSequences("id")
                .WithTransitionsFrom(covariate is null ? [] : [covariate]);
            if (labels is not null)
                (mixture, chain) = (mixture.WithLabels(labels), chain.WithLabels(labels));

            double[][] Sequence(Random random) =>
                [
                    .. MarkovChain(random, state => state)
                        .Select(state => row(random, double.IsNaN(state) ? 0 : (int)state)),
                ];
            Dataset Joined(double[][][] all) =>
                Dataset
                    .FromRows(all.SelectMany((steps, id) => steps.Select(step => (double[])[.. step, id])))
                    .WithNames([.. columns, "id"]);

            var ofRows = TableCases(
                random => row(random, random.Next(2)),
                data => mixture.Bind(data.WithNames(columns)).OrThrow(),
                fewestRows: 80
            );
            var ofSteps = Cases.FromRows(Generators.Rows(7, 10, Sequence), all => chain.Bind(Joined(all)).OrThrow());

            // Noise has its density outside its box too, so no simulation can follow that likelihood exactly.
            Law[] without = name.Contains("noise", StringComparison.Ordinal) ? [Law.Simulation] : [];
            cases[$"composed mixture, {name}"] = ofRows.Without(without);
            cases[$"composed hmm, {name}"] = ofSteps.Without(without);
        }

        static double Value(Random random, int k) => Normal.Sample(random, 5 * k, 1);
        static double Count(Random random, int k) => Poisson.Sample(random, 2 + 10 * k);

        Add("t", Family.Student(), ["a", "b"], (random, k) =>
            [StudentT.Sample(random, 12 * k, 1, 3), StudentT.Sample(random, 9 * k, 1, 3)]
        );
        Add("gamma", Family.Gamma(), ["y"], (random, k) => [Gamma.Sample(random, 3 + 20 * k, 1)]);
        Add("log-normal", Family.LogNormal(), ["y"], (random, k) => [Exp(Value(random, k))]);
        Add("negative binomial", Family.NegativeBinomial(), ["y"], (random, k) =>
            [Poisson.Sample(random, Gamma.Sample(random, 4, 1) * (1 + 20 * k))]
        );
        Add("factors", Family.Factor(1), ["a", "b", "c", "d"], OneFactor);
        Add("censored", Family.CensoredNormal(), ["lower", "upper"], (random, k) =>
            Value(random, k) is var y && y < 6 ? [y, y] : [6, double.NaN]
        );
        Add("independent columns", Family.Normal().On("y").And(Family.Poisson().On("n")), ["y", "n"], (random, k) =>
            [Value(random, k), Count(random, k)]
        );
        Add("own density", Family.FromDensity<Logistic>("logistic", (x, p) => p.LogDensity(x[0])), ["y"], (random, k) =>
            [Value(random, k)]
        );

        Add(
            "labels",
            Family.Normal(),
            ["y", "class"],
            (random, k) => [Value(random, k), random.Next(4) == 0 ? k : double.NaN],
            labels: "class"
        );
        Add(
            "covariates",
            Family.Poisson(),
            ["y", "x"],
            (random, k) => [Count(random, k), Normal.Sample(random, 0.3 * k, 1)],
            covariate: "x"
        );
        Add("noise in counts", Family.Poisson().WithNoise(), ["y"], (random, k) =>
            [random.Next(6) == 0 ? random.Next(80) : Count(random, k)]
        );
        return cases;
    }

    private static double[] OneFactor(Random random, int k)
    {
        var factor = Normal.Sample(random, 0, 1);
        return
        [
            .. Enumerable.Range(0, 4).Select(j => 8 * k + (1 - 0.5 * k * j) * factor + Normal.Sample(random, 0, 0.8)),
        ];
    }

    private sealed record Logistic(double Location, [Positive] double Scale)
    {
        public double LogDensity(double x)
        {
            var z = Abs(x - Location) / Scale;
            return -z - 2 * Log(1 + Exp(-z)) - Log(Scale);
        }
    }
}
