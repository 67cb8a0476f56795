using System.Diagnostics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Two-parameter item response as Bock and Aitkin (1981) fit it: a fixed grid of abilities, the expected counts at
/// each, and an M-step that is left to the library, item by item.
/// </summary>
internal sealed class ItemTest
{
    private const int Nodes = 21;

    private static readonly double[] Abilities = Generate.LinearSpaced(Nodes, -4, 4);

    private static readonly Simplex Prior = Simplex.FromLogs(Abilities.Select(u => -u * u / 2)).Probabilities;

    private readonly int items;
    private readonly int[][] answers;

    public ItemTest(int items, int rows)
    {
        this.items = items;
        var random = new Seed(1).CreateRandom();
        var truth = new Items(
            RealVector.Generate(items, _ => Normal.Sample(random, 0, 1)),
            RealVector.Generate(items, _ => 0.5 + 1.5 * random.NextDouble())
        );
        int[] Answers(double ability) =>
            [
                .. Enumerable
                    .Range(0, items)
                    .Select(item => Math.Log(random.NextDouble()) < LogAnswer(truth, item, 1, ability) ? 1 : 0),
            ];
        answers = [.. Normal.Samples(random, 0, 1).Take(rows).ToArray().Select(Answers)];
    }

    /// <summary>The time that has been spent in E-steps.</summary>
    public Stopwatch InEsteps { get; } = new();

    public Items Start => new(new double[items], RealVector.Generate(items, _ => 1));

    public Model<Items, double[,,]> Model() =>
        EmFunctional
            .Model.Create<Items, double[,,]>(Estep)
            .WithQ(Term, Enumerable.Range(1, items).Select(item => new[] { $"easiness[{item}]", $"slope[{item}]" }));

    private static double LogAnswer(Items p, int item, int answer, double ability) =>
        -Math.Log(1 + Math.Exp((1 - 2 * answer) * (p.Easiness[item] + p.Slope[item] * ability)));

    private static double Term(double[,,] counts, Items p, int item)
    {
        var sum = 0.0;
        for (var answer = 0; answer < 2; answer++)
        for (var node = 0; node < Nodes; node++)
            sum += counts[item, answer, node] * LogAnswer(p, item, answer, Abilities[node]);
        return sum;
    }

    /// <summary>The expected number who gave each answer to each item, at each ability.</summary>
    private Expectation<double[,,]> Estep(Items p)
    {
        InEsteps.Start();
        var logs = new double[items, 2, Nodes];
        for (var item = 0; item < items; item++)
        for (var answer = 0; answer < 2; answer++)
        for (var node = 0; node < Nodes; node++)
            logs[item, answer, node] = LogAnswer(p, item, answer, Abilities[node]);

        var counts = new double[items, 2, Nodes];
        var logLikelihood = 0.0;
        double[] ofPrior = [.. Prior.Select(share => Math.Log(share))];
        foreach (var row in answers)
        {
            double[] joint = [.. ofPrior];
            for (var item = 0; item < items; item++)
            for (var node = 0; node < Nodes; node++)
                joint[node] += logs[item, row[item], node];

            var (posterior, log) = Simplex.FromLogs(joint);
            logLikelihood += log;
            for (var item = 0; item < items; item++)
            for (var node = 0; node < Nodes; node++)
                counts[item, row[item], node] += posterior[node];
        }
        InEsteps.Stop();
        return Expectation.Of(counts, logLikelihood);
    }

    public sealed record Items(RealVector Easiness, RealVector Slope);
}
