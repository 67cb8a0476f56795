using System.Diagnostics;
using static System.FormattableString;

namespace EmFunctional.Benchmarks;

/// <summary>What the engine adds to a user's own steps: each model beside the same work in a bare loop.</summary>
public static class OwnModelTimes
{
    /// <summary>Long enough for the runtime to have optimised the hot code.</summary>
    private const int WarmUpMilliseconds = 1500;

    /// <summary>The fastest of this many runs counts, since other work on the machine only ever adds time.</summary>
    private const int Repeats = 7;

    /// <summary>The iterations of a large model that are timed.</summary>
    private const int Iterations = 200;

    public static void Print()
    {
        Console.WriteLine("| Job | Ours, ms | Beside | Ratio |\n|---|---|---|---|");

        var waits = new WaitingTimes(rows: 1_000_000);
        var ofTuples = waits.Model();
        Compare(
            "A pass of `FromRows` with a tuple of doubles, 1,000,000 rows",
            () => ofTuples.Estep(WaitingTimes.Start),
            "a hand loop",
            () => waits.EstepByHand(WaitingTimes.Start)
        );

        foreach (var transcripts in new[] { 1_000, 100_000 })
        {
            var reads = new Transcripts(transcripts, reads: 1_000_000);
            var sparse = reads.Model();
            Compare(
                Invariant($"A pass of `FromSparseRows`, 1,000,000 rows that each touch 3 of {transcripts:N0}"),
                () => sparse.Estep(reads.Start),
                "a hand loop",
                () => reads.EstepByHand(reads.Start)
            );
        }

        var abundances = new Transcripts(100_000, reads: 300_000);
        CompareFits("100,000 abundances", abundances.Model(), abundances.Start);

        var factorisation = new CountFactorisation(side: 5_000, rank: 10, cells: 200_000);
        CompareFits("a factorisation with 100,000 values", factorisation.Model(), factorisation.Start);
    }

    private static void CompareFits<TParams, TStats>(string name, Model<TParams, TStats> model, TParams start)
    {
        void OwnSteps(int cycles)
        {
            var parameters = start;
            for (var cycle = 0; cycle < cycles; cycle++)
                parameters = model.Mstep(model.Estep(parameters).OrThrow().Statistics, parameters).OrThrow();
        }

        Fit<TParams> DefaultFit(Stop sooner) => model.Fit(start, stop: Stop.Default | sooner).OrThrow();
        Fit<TParams> PlainFit() => model.Fit(start, model.Schedule, Stop.Default | Stop.After(Iterations)).OrThrow();

        var limit = Stop.After(Iterations);
        var cycles = DefaultFit(limit).Iterations;
        Compare(
            $"Default `Fit` of {name}, {cycles} iterations",
            () => DefaultFit(limit),
            "its own steps",
            () => OwnSteps(cycles)
        );

        var height = PlainFit().Objective;
        var asHigh = Stop.When((State<TParams> state) => state.Objective >= height, Status.IterationLimit);
        Compare(
            $"The same, to the height of {Iterations} plain cycles",
            () => DefaultFit(asHigh),
            "plain EM",
            () => PlainFit()
        );
    }

    private static void Compare(string job, Action ours, string peerName, Action peer)
    {
        var warmUp = Stopwatch.StartNew();
        while (warmUp.ElapsedMilliseconds < WarmUpMilliseconds)
        {
            ours();
            peer();
        }

        var runs = Enumerable.Range(0, Repeats).Select(_ => (Ours: Timed(ours), Peer: Timed(peer))).ToArray();
        var ourTime = runs.Min(run => run.Ours);
        var peerTime = runs.Min(run => run.Peer);
        Console.WriteLine(Invariant($"| {job} | {ourTime:F1} | {peerName} {peerTime:F1} | {ourTime / peerTime:F2} |"));
    }

    private static double Timed(Action run)
    {
        var start = Stopwatch.GetTimestamp();
        run();
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }
}
