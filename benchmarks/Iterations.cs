using BenchmarkDotNet.Attributes;

namespace EmFunctional.Benchmarks;

/// <summary>One iteration of plain EM, log-likelihood included.</summary>
[MemoryDiagnoser]
public class Iterations
{
    private static readonly Dictionary<string, Func<Func<bool>>> All = new()
    {
        ["mixture 1e6x1 k3"] = () => Workloads.Mixture(1_000_000, 1, 3),
        ["mixture 2e5x8 k8"] = () => Workloads.Mixture(200_000, 8, 8),
        ["mixture 5e4x32 k16"] = () => Workloads.Mixture(50_000, 32, 16),
        ["t 1e6"] = () => Workloads.Student(1_000_000),
        ["missing 1e5x20"] = () => Workloads.Incomplete(100_000, 20),
        ["hmm 1e6 k4"] = () => Workloads.Markov(1_000_000),
        ["pet 256"] = () => Workloads.Scanner(256),
    };

    private Func<bool> advance = () => false;

    public static IEnumerable<string> Names => All.Keys;

    [ParamsSource(nameof(Names))]
    public string Work { get; set; } = "";

    [GlobalSetup]
    public void Prepare() => advance = All[Work]();

    [Benchmark]
    public bool Iteration() => advance();
}

/// <summary>The engine's cost for each iteration, on a model whose own arithmetic is three logarithms.</summary>
[MemoryDiagnoser]
public class Overhead
{
    private const int Count = 1000;

    private readonly Linkage linkage = Linkage.Create([34, 18, 20, 125]).OrThrow();

    [Benchmark(OperationsPerInvoke = Count)]
    public double Iterate() => linkage.Iterate(0.5).ElementAt(Count).Parameters;

    [Benchmark(OperationsPerInvoke = Count)]
    public double IterateUntil() =>
        linkage.Iterate(0.5).Until(Stop.Converged(0) | Stop.After(Count)).ToFit().Parameters;
}
