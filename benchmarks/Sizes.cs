using System.Globalization;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Our side of the comparison of sizes. It prints the size that is chosen for each table, and then each row's group.
/// </summary>
internal static class Sizes
{
    /// <summary>A chain has no default range, and this covers the designs.</summary>
    private const int MostStates = 5;

    public static void Print(string kind, string[] files)
    {
        foreach (var file in files)
        {
            var rows = Dataset.FromRows(
                File.ReadLines(file)
                    .Select(line =>
                        Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))
                    )
            );
            var data = rows.WithNames(rows.Names.Select(name => $"x{name}"));

            var (size, groups) = kind switch
            {
                "mixture" => OfMixture(data, Family.Normal()),
                "regression" => OfMixture(
                    data,
                    Family.Regression(GlmFamily.Normal, data.Names[^1], data.Names.SkipLast(1))
                ),
                _ => OfChain(data),
            };
            Console.WriteLine($"{size} {string.Join(' ', groups.Column(0))}");
        }
    }

    private static (int, Dataset) OfMixture<T>(Dataset data, Family<T> family)
    {
        var best = Mixture.Choose(data, family).OrThrow()[0];
        return (best.Size, best.Model.Spec.Predict(best.Fit.Parameters, data).OrThrow());
    }

    private static (int, Dataset) OfChain(Dataset data)
    {
        var best = HiddenMarkov.Choose([data], Family.Normal(), Enumerable.Range(1, MostStates)).OrThrow()[0];
        return (best.Size, best.Model.Spec.Predict(best.Fit.Parameters, data).OrThrow());
    }
}
