namespace EmFunctional.Models;

/// <summary>The pass for normal components on rows with missing values. Each pattern is factored once for each component.</summary>
internal sealed class IncompleteNormalPass(Dataset data, ValueList<NormalParameters> components, Random? random)
    : RowPass(components.Count, data.ColumnCount)
{
    private readonly Patterns patterns = Patterns.Of(data);
    private readonly Dictionary<(int Pattern, int Component), Conditional> conditionals = [];
    private readonly double[] values = new double[data.ColumnCount];

    protected override double LogDensity(int component, int row) =>
        Fill(component, row) is { Observed.Length: > 0 } conditional
            ? conditional.LogDensity(values, components[component].Mean.AsSpan())
            : 0;

    protected override void Add(int component, int row, double weight, MomentSums target)
    {
        var conditional = Fill(component, row);
        if (conditional.Observed.Length == 0)
            return;
        if (random is null || conditional.Missing.Length == 0)
        {
            target.Add(values, weight);
            target.AddCovariance(conditional.Missing, conditional.Covariance, weight);
            return;
        }
        for (; weight > 0; weight--)
        {
            conditional.Draw(values, components[component].Mean.AsSpan(), random);
            target.Add(values, Math.Min(weight, 1));
        }
    }

    private Conditional Fill(int component, int row)
    {
        var key = (patterns.OfRow[row], component);
        if (!conditionals.TryGetValue(key, out var conditional))
            conditionals[key] = conditional = new(components[component].Covariance, patterns.Missing[key.Item1]);
        for (var j = 0; j < values.Length; j++)
            values[j] = data[row, j];
        conditional.Fill(values, components[component].Mean.AsSpan());
        return conditional;
    }
}
