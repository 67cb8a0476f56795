using System.Collections.Immutable;

namespace EmFunctional.Tests;

/// <summary>Arrays, lists and dictionaries get coordinates, and merge.</summary>
public class CollectionTests
{
    [Fact]
    public void Every_kind_of_collection_has_names_and_is_rebuilt()
    {
        var value = new Everything(
            Rates: [1, 2],
            Grid: new double[,]
            {
                { 3, 4 },
            },
            Ragged:
            [
                [5],
                [6, 7],
            ],
            Listed: [8],
            Fixed: [9],
            Parts: new Dictionary<string, Part> { ["b"] = new([11]), ["a"] = new([10]) },
            ByYear: new() { [10] = 13, [9] = 12 }
        );
        var coordinates = Coordinates.FromType<Everything>();

        const string Names =
            "rates[1] rates[2] grid[1,1] grid[1,2] ragged[1,1] ragged[2,1] ragged[2,2] listed[1] fixed[1] "
            + "parts.slopes[a,1] parts.slopes[b,1] byYear[9] byYear[10]";
        Assert.Equal(Names, string.Join(' ', coordinates.Names(value)));

        var counting = RealVector.Generate(13, i => i + 1);
        var doubled = coordinates.FromValues(value, 2 * counting).OrThrow();
        Assert.Equal(counting, coordinates.Values(value));
        Assert.Equal(2 * counting, coordinates.Values(doubled));
        Assert.Equal([8, 22, 26], [doubled.Grid[0, 1], doubled.Parts["b"].Slopes[0], doubled.ByYear[10]]);
        Assert.Contains("rates[1] is -1", Failure(coordinates.FromValues(value, -1 * counting)).Message);
    }

    [Fact]
    public void A_type_that_contains_itself_has_no_coordinates() => Assert.Null(Coordinates.FromType<Tree>());

    [Fact]
    public void Merging_takes_the_union_of_keys_and_shares_nothing()
    {
        var first = new Dictionary<string, double[]>(StringComparer.OrdinalIgnoreCase) { ["a"] = [1], ["b"] = [2] };
        var second = new Dictionary<string, double[]> { ["B"] = [10], ["c"] = [20] };

        var merged = Merge(first, second);
        Assert.Equal([1, 12, 20], [merged["A"][0], merged["b"][0], merged["c"][0]]);

        foreach (var array in merged.Values)
            array[0] = 0;
        Assert.Equal([1, 2, 10, 20], first.Values.Concat(second.Values).Select(array => array[0]));
    }

    [Fact]
    public void Arrays_and_lists_add_entry_by_entry_if_their_sizes_agree()
    {
        (List<double>, ImmutableArray<double>, double[,]) one = ([1], [2], new double[1, 2]);
        one.Item3[0, 1] = 3;

        var (list, array, grid) = Merge(one, one);
        Assert.Equal([2, 4, 6], [list[0], array[0], grid[0, 1]]);
        Assert.Throws<ArgumentException>(() => Merge(new double[2], new double[3]));
        Assert.Throws<ArgumentException>(() => Merge(new double[2, 3], new double[3, 2]));
    }

    private static T Merge<T>(T first, T second) =>
        Expectation.Merge(Expectation.Of(first, 0), Expectation.Of(second, 0)).Statistics;

    private sealed record Part(List<double> Slopes);

    private sealed record Tree(double Value, Dictionary<string, Tree[]> Children);

    private sealed record Everything(
        [Positive] double[] Rates,
        double[,] Grid,
        double[][] Ragged,
        IReadOnlyList<double> Listed,
        ImmutableArray<double> Fixed,
        IReadOnlyDictionary<string, Part> Parts,
        Dictionary<int, double> ByYear
    );
}
