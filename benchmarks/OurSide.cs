using System.Diagnostics;
using System.Runtime.InteropServices;

namespace EmFunctional.Benchmarks;

/// <summary>Our side of <c>compare</c>: reads its data and start, and prints what every side prints.</summary>
public static class OurSide
{
    private const int Few = 2,
        Many = 12;

    public static void Print(string folder, string work)
    {
        double[] Read(string name) =>
            MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(Path.Combine(folder, name))).ToArray();
        var (d, k) = ((int)Read("shape")[1], (int)Read("shape")[2]);
        Dataset Data() => Read("data").Chunk(d).ToArray();
        ValueList<NormalParameters> Components() =>
            [
                .. Read("means")
                    .Chunk(d)
                    .Select(mean => new NormalParameters(mean, Covariance.FromDiagonal([.. mean.Select(_ => 1.0)]))),
            ];
        switch (work)
        {
            case "mixture":
                Time(Mixture.Create(Data(), Family.Normal(), k).OrThrow(), new(Simplex.Uniform(k), Components()));
                break;
            case "t":
                Time(MultivariateStudent.Create(Data(), 5).OrThrow(), new(Read("means")[0], 1, 5));
                break;
            case "missing":
                Time(MultivariateNormal.Create(Data()).OrThrow(), Components()[0]);
                break;
            case "hmm":
                Time(
                    HiddenMarkov
                        .Create([.. Read("data").Chunk(10_000).Select(steps => (Dataset)steps)], Family.Normal(), k)
                        .OrThrow(),
                    new(Simplex.Uniform(k), [.. Enumerable.Repeat(Simplex.Uniform(k), k)], Components())
                );
                break;
            case "pet":
                Time(
                    Tomography.Create(LinearOperator.ParallelBeam(d, d), Read("data")).OrThrow(),
                    RealVector.Generate(d * d, _ => 1)
                );
                break;
            case "whole":
                var data = Data();
                var fits = Enumerable
                    .Range(0, 3)
                    .Select(_ => Timed(() => Mixture.Create(data, Family.Normal(), k).OrThrow().Fit().OrThrow()))
                    .ToArray();
                Console.WriteLine($"{fits.Min(fit => fit.Milliseconds)} {fits[0].Result.LogLikelihood:R} 0");
                break;
            default:
                var deaths = Samples.DeathNotices;
                var ends = Read("data")
                    .Chunk(3)
                    .Select(s =>
                        deaths
                            .Iterate(new([s[0], 1 - s[0]], [s[1], s[2]]), deaths.Schedule.Accelerate())
                            .Until(PassCounts.ShortStep(deaths))
                            .ToFit()
                    )
                    .ToArray();
                Console.WriteLine($"{ends.Average(fit => fit.ESteps)} {ends.Min(fit => fit.LogLikelihood):R} 0");
                break;
        }
    }

    private static (double Milliseconds, T Result) Timed<T>(Func<T> run)
    {
        var start = Stopwatch.GetTimestamp();
        var result = run();
        return (Stopwatch.GetElapsedTime(start).TotalMilliseconds, result);
    }

    private static void Time<TParams, TStats>(Model<TParams, TStats> model, TParams start)
    {
        (double Milliseconds, State<TParams> State) Run(int iterations) =>
            Timed(() => model.Iterate(start).ElementAt(iterations));
        for (var warming = Stopwatch.StartNew(); warming.ElapsedMilliseconds < 2000; )
            Run(Few);
        double Best(int iterations) => Enumerable.Range(0, 5).Min(_ => Run(iterations).Milliseconds);
        Console.WriteLine(
            $"{(Best(Many) - Best(Few)) / (Many - Few)} {Run(Many).State.LogLikelihood:R} {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6}"
        );
    }
}
