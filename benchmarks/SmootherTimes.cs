using System.Diagnostics;
using System.Globalization;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Our side of <c>compare linear</c>: prints the milliseconds of one plain EM iteration of a state-space model, on a
/// table with no header.
/// </summary>
internal static class SmootherTimes
{
    /// <summary>An iteration's time is the difference between a short and a long run, so that set-up cancels.</summary>
    private const int FewIterations = 2;
    private const int ManyIterations = 12;

    /// <summary>Long enough for the runtime to have optimised the hot code.</summary>
    private const int WarmUpMilliseconds = 2000;

    /// <summary>The fastest of this many runs counts, since other work on the machine only ever adds time.</summary>
    private const int Repeats = 5;

    public static void Print(string file, string structureName, string states)
    {
        static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);
        var series = Dataset.FromRows(File.ReadLines(file).Select(line => Array.ConvertAll(line.Split(','), Number)));

        var structure = Enum.Parse<StateSpaceStructure>(structureName, ignoreCase: true);
        int? dimensions = structure == StateSpaceStructure.General ? (int)Number(states) : null;
        var model = StateSpace.Create(series, structure, dimensions).OrThrow();
        var start = model.Start().OrThrow();

        double Milliseconds(int iterations)
        {
            var began = Stopwatch.GetTimestamp();
            _ = model.Iterate(start, model.Steps.E >> model.Steps.M).ElementAt(iterations);
            return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
        }
        double Fastest(int iterations) => Enumerable.Range(0, Repeats).Min(_ => Milliseconds(iterations));

        var warmUp = Stopwatch.StartNew();
        while (warmUp.ElapsedMilliseconds < WarmUpMilliseconds)
            Milliseconds(FewIterations);

        Console.WriteLine((Fastest(ManyIterations) - Fastest(FewIterations)) / (ManyIterations - FewIterations));
    }
}
