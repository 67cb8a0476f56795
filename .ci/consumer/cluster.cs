#:package EmFunctional.Cluster@2.0.0
#:property PublishAot=false
using EmFunctional;
using EmFunctional.Cluster;
using EmFunctional.Models;

using var cluster = ClusterConnection.InProcess(new(".")).OrThrow();
using var table = cluster.Open(new("faithful.csv")).OrThrow();
Console.WriteLine(table.CreateModel(ShardRecipe.Normal()).OrThrow().Fit().OrThrow());
