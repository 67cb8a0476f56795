using EmFunctional.Benchmarks;

const int UsualRows = 20_000_000;
const int FewestRows = 10_000;

var rows = UsualRows;
if (args.Length > 1 || (args is [var text] && !(int.TryParse(text, out rows) && rows >= FewestRows)))
{
    Console.Error.WriteLine($"Give the number of rows, from {FewestRows} on, or nothing for {UsualRows}.");
    return 2;
}
if (ServerProcess.RedisProgram is null)
{
    Console.Error.WriteLine("Install redis-server first.");
    return 2;
}

var folder = Directory.CreateTempSubdirectory("emfit-cluster-");
try
{
    await new ClusterTimes(folder.FullName, rows).Print();
    return 0;
}
finally
{
    folder.Delete(recursive: true);
}
