using MathNet.Numerics;

namespace EmFunctional.Properties;

/// <summary>
/// Variational EM for topics (Blei, Ng and Jordan 2003), with a flat prior on each document's shares.
/// </summary>
public class TopicTests
{
    private static readonly int[][] Documents =
    [
        [0, 0, 1, 0, 1, 2],
        [2, 3, 3, 2, 3],
        [0, 1, 3, 3, 2, 0],
        [1, 1, 0],
    ];

    [Fact]
    public void A_right_derivation_passes_or_the_first_line_says_why_not()
    {
        var model = Model
            .FromLowerBound<Simplex[], double[][], double[][]>(
                (_, _) => [.. Documents.Select(_ => new[] { 1.0, 1 })],
                Improve,
                (counts, _) => [.. counts.Select(ofTopic => Simplex.FromCounts(ofTopic).OrThrow())]
            )
            .WithQ((counts, topics) => topics.Zip(counts, (topic, ofTopic) => topic.LogLikelihood(ofTopic)).Sum());

        Simplex[] start = [Simplex.Of(0.4, 0.3, 0.2, 0.1), Simplex.Of(0.1, 0.2, 0.3, 0.4)];
        var report = Laws.Check(Cases.FromModel(model, start), 5);

        var starved = report.Results.FirstOrDefault(result => result.Verdict == Verdict.Starved);
        Assert.Empty(report.Suspects);
        Assert.StartsWith(
            starved is null ? "Passed" : $"Not passed, though no law was broken: {starved.Law}",
            report.ToString()
        );
    }

    /// <summary>The words' topics given each document's Dirichlet, and then the Dirichlet given those.</summary>
    private static (double[][], double, double[][]) Improve(Simplex[] topics, double[][] dirichlets)
    {
        double[][] counts = [new double[4], new double[4]];
        var bound = 0.0;
        foreach (var (words, gamma) in Documents.Zip(dirichlets))
        {
            double[] logShares = [.. gamma.Select(SpecialFunctions.DiGamma)];
            Array.Fill(gamma, 1);
            foreach (var word in words)
            {
                var phi = Simplex.FromLogs(topics.Select((topic, k) => Log(topic[word]) + logShares[k])).Probabilities;
                foreach (var (k, share) in phi.Index().Where(one => one.Item > 0))
                {
                    counts[k][word] += share;
                    gamma[k] += share;
                    bound += share * Log(topics[k][word] / share);
                }
            }
            bound += SpecialFunctions.BetaLn(gamma[0], gamma[1]);
        }
        return (counts, bound, dirichlets);
    }
}
