namespace EmFunctional.Models;

/// <summary>
/// One way in which the rows of a <see cref="Multilevel"/> model fall into groups, each with its own effects.
/// </summary>
public sealed class GroupingFactor
{
    private GroupingFactor(string name, string[] labels, Dataset? random)
    {
        Name = name;
        Random = random;
        Groups = [.. labels.Distinct()];

        var places = Groups.Index().ToDictionary(group => group.Item, group => group.Index);
        OfRow = Array.ConvertAll(labels, label => places[label]);
    }

    /// <summary>The name that its parameters carry.</summary>
    public string Name { get; }

    /// <summary>The groups' labels, in order of first appearance.</summary>
    public ValueList<string> Groups { get; }

    /// <summary>The predictors with random slopes, if any.</summary>
    internal Dataset? Random { get; }

    /// <summary>Each row's place among the groups.</summary>
    internal int[] OfRow { get; }

    /// <summary>A factor from each row's label.</summary>
    /// <param name="name">A name for it.</param>
    /// <param name="labels">Each row's group. Labels that print alike are one group.</param>
    /// <param name="random">The predictors with random slopes, or null for a random intercept alone.</param>
    public static GroupingFactor Of<T>(string name, IEnumerable<T> labels, Dataset? random = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return new(name, [.. labels.Select(label => Invariant($"{label}"))], random);
    }

    /// <summary>The label of a group inside another, as "I:Victory".</summary>
    public static string NestedName(string outer, string inner) => $"{outer}:{inner.Replace(":", @"\:")}";

    /// <summary>
    /// This factor nested in another, so that one label in two outer groups is two groups. Give the model both.
    /// </summary>
    /// <exception cref="ArgumentException">They are of different numbers of rows.</exception>
    public GroupingFactor Within(GroupingFactor outer)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(outer.OfRow.Length, OfRow.Length, nameof(outer));
        return new(
            $"{outer.Name}:{Name}",
            [.. OfRow.Select((own, i) => NestedName(outer.Groups[outer.OfRow[i]], Groups[own]))],
            Random
        );
    }

    /// <inheritdoc/>
    public override string ToString() => $"{Groups.Count} groups of {Name}";
}
