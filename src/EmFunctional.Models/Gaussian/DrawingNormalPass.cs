namespace EmFunctional.Models;

/// <summary>
/// The pass for normal components that draws the missing values. A row's density is that of its observed part, and it
/// adds a completed copy of itself to a component's moments.
/// </summary>
internal sealed class DrawingNormalPass(Dataset data, ValueList<NormalParameters> components, Random random)
    : RowPass(components.Count, data.ColumnCount)
{
    private readonly Patterns patterns = Patterns.Of(data);
    private readonly Dictionary<(int Pattern, int Component), Conditional> conditionals = [];

    /// <summary>The row in hand, with its missing values filled in.</summary>
    private readonly double[] filled = new double[data.ColumnCount];

    protected override double LogDensity(int component, int row)
    {
        var conditional = Fill(component, row);
        if (conditional.ObservedCount == 0)
            return 0;
        return conditional.LogDensity(filled, components[component].Mean.AsSpan());
    }

    protected override void Add(int component, int row, double weight, MomentSums target)
    {
        var conditional = Fill(component, row);
        if (conditional.ObservedCount == 0)
            return;

        if (conditional.Missing.Length == 0)
        {
            target.Add(filled, weight);
            return;
        }

        // A row that counts several times gets a draw for each.
        for (var remaining = weight; remaining > 0; remaining--)
        {
            conditional.Draw(filled, components[component].Mean.AsSpan(), random);
            target.Add(filled, Math.Min(remaining, 1));
        }
    }

    /// <summary>Reads a row with a component's conditional means in its gaps, and returns that distribution.</summary>
    private Conditional Fill(int component, int row)
    {
        var pattern = patterns.OfRow[row];
        if (!conditionals.TryGetValue((pattern, component), out var conditional))
        {
            conditional = new(components[component].Covariance, patterns.Missing[pattern]);
            conditionals[(pattern, component)] = conditional;
        }

        for (var j = 0; j < filled.Length; j++)
            filled[j] = data[row, j];

        conditional.Fill(filled, components[component].Mean.AsSpan());
        return conditional;
    }
}
