using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using EmFunctional.Benchmarks;

switch (args)
{
    case ["passes"]:
        PassCounts.Print();
        break;
    case ["conclusions", .. var parts]:
        Environment.ExitCode = Conclusions.Run(parts);
        break;
    case ["sweep", .. var arguments]:
        Environment.ExitCode = Sweep.Run(arguments);
        break;
    case ["laws"]:
        LawTimes.Print();
        break;
    case ["own"]:
        OwnModelTimes.Print();
        break;
    case ["draft", "items"]:
        DraftTimes.Items();
        break;
    case ["draft", var file, var nodes] when int.TryParse(nodes, out var count):
        DraftTimes.RandomIntercept(file, count);
        break;
    case ["scaling"]:
        Scaling.Print();
        break;
    case ["stream"]:
        Scaling.Stream();
        break;
    case ["side", var folder, var work]:
        new OurSide(folder).Print(work);
        break;
    case ["sizes", var kind, .. var files]:
        Sizes.Print(kind, files);
        break;
    case ["smoother", var file, var structure, var states]:
        SmootherTimes.Print(file, structure, states);
        break;
    default:
        BenchmarkSwitcher
            .FromAssembly(typeof(PassCounts).Assembly)
            .Run(args, DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance)));
        break;
}
