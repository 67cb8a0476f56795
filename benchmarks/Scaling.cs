using System.Diagnostics;

namespace EmFunctional.Benchmarks;

/// <summary>How time and memory grow with the rows.</summary>
public static class Scaling
{
    /// <summary>Long enough for the runtime to have optimised the hot code.</summary>
    private const int WarmUpMilliseconds = 1000;

    /// <summary>An odd number, so that the median is one of the times.</summary>
    private const int TimedIterations = 15;

    private const int Chunks = 1000;
    private const int RowsPerChunk = 50_000;

    public static void Print()
    {
        Console.WriteLine("| Work | Rows | ms | ms at 10× | Ratio | KB allocated | KB at 10× |");
        Console.WriteLine("|---|---|---|---|---|---|---|");

        PrintRow("Mixture, d = 1, k = 3", 1_000_000, rows => Workloads.Mixture(rows, 1, 3));
        PrintRow("Mixture, d = 8, k = 8", 200_000, rows => Workloads.Mixture(rows, 8, 8));
        PrintRow("t", 1_000_000, Workloads.Student);
        PrintRow("t, too large for any cache", 10_000_000, Workloads.Student);
        PrintRow("Normal, d = 20, 10% missing", 100_000, rows => Workloads.Incomplete(rows, 20));
        PrintRow("Hidden Markov, k = 4", 300_000, Workloads.Markov);
    }

    /// <summary>The whole default fit of 50 million rows, which are made anew in each pass and never held.</summary>
    public static void Stream()
    {
        var clock = Stopwatch.StartNew();
        var chunks = Enumerable.Range(0, Chunks).Select(SimulateChunk);
        var fit = Mixture.FromChunks(chunks, Family.Normal(), 3).OrThrow().Fit().OrThrow();

        var seconds = clock.Elapsed.TotalSeconds;
        var peakMegabytes = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        var outcome = $"{fit.Status} after {fit.Iterations} iterations";
        Console.WriteLine($"{Chunks * RowsPerChunk:N0} rows: {outcome}, {seconds:F0} s, peak {peakMegabytes:F0} MB");
    }

    /// <summary>
    /// Three clusters. The noise is a sum of three uniforms, which is nearly normal and quick to draw.
    /// </summary>
    private static Dataset SimulateChunk(int chunk)
    {
        var random = new Seed(chunk).CreateRandom();
        double Value(int row) => 4 * (row % 3) + 2 * (random.NextDouble() + random.NextDouble() + random.NextDouble());

        return Dataset.FromColumns(Enumerable.Range(0, RowsPerChunk).Select(Value));
    }

    private static void PrintRow(string name, int rows, Func<int, Func<bool>> createWorkload)
    {
        var small = Measure(createWorkload(rows));
        var large = Measure(createWorkload(10 * rows));

        var ratio = large.Milliseconds / small.Milliseconds;
        var times = $"{small.Milliseconds:G3} | {large.Milliseconds:G3} | {ratio:F1}";
        Console.WriteLine($"| {name} | {rows:N0} | {times} | {small.Kilobytes:F0} | {large.Kilobytes:F0} |");
    }

    /// <summary>The median time of an iteration, and the mean of what one allocates.</summary>
    private static (double Milliseconds, double Kilobytes) Measure(Func<bool> advance)
    {
        var warmUp = Stopwatch.StartNew();
        while (warmUp.ElapsedMilliseconds < WarmUpMilliseconds)
            advance();

        var bytesBefore = GC.GetTotalAllocatedBytes(precise: true);
        var times = new double[TimedIterations];
        for (var i = 0; i < times.Length; i++)
        {
            var start = Stopwatch.GetTimestamp();
            advance();
            times[i] = Stopwatch.GetElapsedTime(start).TotalMilliseconds;
        }

        var median = times.Order().ElementAt(times.Length / 2);
        var bytes = GC.GetTotalAllocatedBytes(precise: true) - bytesBefore;
        return (median, bytes / 1e3 / times.Length);
    }
}
