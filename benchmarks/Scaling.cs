using System.Diagnostics;

namespace EmFunctional.Benchmarks;

/// <summary>How time and memory grow with the rows.</summary>
public static class Scaling
{
    public static void Print()
    {
        Console.WriteLine(
            "| Work | Rows | ms | ms at 10× | Ratio | KB allocated | KB at 10× |\n|---|---|---|---|---|---|---|"
        );
        foreach (
            var (name, rows, create) in new (string, int, Func<int, Func<bool>>)[]
            {
                ("Mixture, d = 1, k = 3", 1_000_000, n => Workloads.Mixture(n, 1, 3)),
                ("Mixture, d = 8, k = 8", 200_000, n => Workloads.Mixture(n, 8, 8)),
                ("t", 1_000_000, Workloads.Student),
                ("t, too large for any cache", 10_000_000, Workloads.Student),
                ("Normal, d = 20, 10% missing", 100_000, n => Workloads.Incomplete(n, 20)),
                ("Hidden Markov, k = 4", 300_000, Workloads.Markov),
            }
        )
        {
            var (small, large) = (Measure(create(rows)), Measure(create(10 * rows)));
            Console.WriteLine(
                $"| {name} | {rows:N0} | {small.Time:G3} | {large.Time:G3} | {large.Time / small.Time:F1} | {small.Allocated:F0} | {large.Allocated:F0} |"
            );
        }
    }

    /// <summary>The whole default fit of 50 million rows, which are made anew in each pass and never held.</summary>
    public static void Stream()
    {
        var clock = Stopwatch.StartNew();
        var chunks = Enumerable
            .Range(0, 1000)
            .Select(chunk =>
            {
                var random = new Seed(chunk).CreateRandom();
                return Dataset.FromColumns(
                    Enumerable
                        .Range(0, 50_000)
                        .Select(i =>
                            4 * (i % 3) + 2 * (random.NextDouble() + random.NextDouble() + random.NextDouble())
                        )
                );
            });
        var fit = Mixture.FromChunks(chunks, Family.Normal(), 3).OrThrow().Fit().OrThrow();
        Console.WriteLine(
            $"50,000,000 rows: {fit.Status} after {fit.Iterations} iterations, {clock.Elapsed.TotalSeconds:F0} s, peak {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} MB"
        );
    }

    private static (double Time, double Allocated) Measure(Func<bool> advance)
    {
        for (var warming = Stopwatch.StartNew(); warming.ElapsedMilliseconds < 1000; )
            advance();
        var (before, times) = (GC.GetTotalAllocatedBytes(precise: true), new double[15]);
        for (var i = 0; i < times.Length; i++)
        {
            var start = Stopwatch.GetTimestamp();
            advance();
            times[i] = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        }
        return (
            times.Order().ElementAt(times.Length / 2),
            (GC.GetTotalAllocatedBytes(precise: true) - before) / 1e3 / times.Length
        );
    }
}
