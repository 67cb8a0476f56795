using System.Diagnostics;
using System.Runtime.InteropServices;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Our side of <c>compare</c>: reads its data and start, and prints what every side prints, which is a cost, the
/// log-likelihood and the peak memory in MB.
/// </summary>
public sealed class OurSide(string folder)
{
    /// <summary>An iteration's time is the difference between a short and a long run, so that set-up cancels.</summary>
    private const int FewIterations = 2;
    private const int ManyIterations = 12;

    /// <summary>Long enough for the runtime to have optimised the hot code.</summary>
    private const int WarmUpMilliseconds = 2000;

    /// <summary>The fastest of this many runs counts, since other work on the machine only ever adds time.</summary>
    private const int Repeats = 5;

    /// <summary>The length of each sequence in the hidden Markov data.</summary>
    private const int SequenceLength = 10_000;

    private int Columns => (int)Read("shape")[1];

    private int Components => (int)Read("shape")[2];

    public void Print(string work)
    {
        switch (work)
        {
            case "mixture":
                TimeMixture();
                break;
            case "t":
                TimeIteration(MultivariateStudent.Create(ReadTable(), 5).OrThrow(), new(Read("means")[0], 1, 5));
                break;
            case "missing":
                TimeIteration(MultivariateNormal.Create(ReadTable()).OrThrow(), StartingNormals()[0]);
                break;
            case "hmm":
                TimeHiddenMarkov();
                break;
            case "pet":
                TimeTomography();
                break;
            default:
                CountAcceleratedPasses();
                break;
        }
    }

    private void TimeMixture()
    {
        var model = Mixture.Create(ReadTable(), Family.Normal(), Components).OrThrow();
        TimeIteration(model, new(Simplex.Uniform(Components), StartingNormals()));
    }

    private void TimeHiddenMarkov()
    {
        var sequences = Read("data").Chunk(SequenceLength).Select(steps => (Dataset)steps);
        var model = HiddenMarkov.Create([.. sequences], Family.Normal(), Components).OrThrow();
        var uniform = Simplex.Uniform(Components);
        TimeIteration(model, new(uniform, [.. Enumerable.Repeat(uniform, Components)], StartingNormals()));
    }

    private void TimeTomography()
    {
        var size = Columns;
        var model = Tomography.Create(LinearOperator.ParallelBeam(size, size), Read("data")).OrThrow();
        TimeIteration(model, RealVector.Generate(size * size, _ => 1));
    }

    /// <summary>The data are starts for the death notices: a weight and two rates each.</summary>
    private void CountAcceleratedPasses()
    {
        var model = Samples.DeathNotices;
        Fit<MixtureParameters<double>> FitFrom(double[] values)
        {
            var start = new MixtureParameters<double>([values[0], 1 - values[0]], [values[1], values[2]]);
            return model.Iterate(start, model.Schedule.Accelerate()).Until(PassCounts.ShortStep(model)).ToFit();
        }

        var fits = Read("data").Chunk(3).Select(FitFrom).ToArray();
        Console.WriteLine($"{fits.Average(fit => fit.ESteps)} {fits.Min(fit => fit.LogLikelihood):R} 0");
    }

    private double[] Read(string name)
    {
        var bytes = File.ReadAllBytes(Path.Combine(folder, name));
        return MemoryMarshal.Cast<byte, double>(bytes).ToArray();
    }

    private Dataset ReadTable() => Read("data").Chunk(Columns).ToArray();

    /// <summary>The given means, each with the identity as its covariance.</summary>
    private ValueList<NormalParameters> StartingNormals()
    {
        var identity = Covariance.FromDiagonal(RealVector.Generate(Columns, _ => 1));
        return [.. Read("means").Chunk(Columns).Select(mean => new NormalParameters(mean, identity))];
    }

    private static void TimeIteration<TParams, TStats>(Model<TParams, TStats> model, TParams start)
    {
        State<TParams> Run(int iterations) => model.Iterate(start).ElementAt(iterations);
        double Fastest(int iterations) =>
            Enumerable.Range(0, Repeats).Min(_ => Timed(() => Run(iterations)).Milliseconds);

        var warmUp = Stopwatch.StartNew();
        while (warmUp.ElapsedMilliseconds < WarmUpMilliseconds)
            Run(FewIterations);

        var milliseconds = (Fastest(ManyIterations) - Fastest(FewIterations)) / (ManyIterations - FewIterations);
        var logLikelihood = Run(ManyIterations).LogLikelihood;
        var peakMegabytes = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        Console.WriteLine($"{milliseconds} {logLikelihood:R} {peakMegabytes}");
    }

    private static (double Milliseconds, T Result) Timed<T>(Func<T> run)
    {
        var start = Stopwatch.GetTimestamp();
        var result = run();
        return (Stopwatch.GetElapsedTime(start).TotalMilliseconds, result);
    }
}
