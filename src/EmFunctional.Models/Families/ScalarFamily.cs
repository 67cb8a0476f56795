namespace EmFunctional.Models;

/// <summary>A linear family whose component is one number: a rate or a probability.</summary>
internal abstract class ScalarFamily(string name, string parameter, Constraint constraint) : LinearFamily<double>(name)
{
    internal sealed override IEnumerable<Block> Blocks(ValueList<double> components, ValueList<string> columns) =>
        components.Select((value, k) => Block.Of(parameter, value, constraint).WithIndex(k + 1));

    internal sealed override ValueList<double> FromBlocks(ValueList<double> like, IReadOnlyList<Block> blocks) =>
        [.. blocks.Select(block => block.As<double>())];

    internal sealed override IEnumerable<string> BlockNames(Dataset encoded, ValueList<string> columns) => [parameter];

    internal sealed override RealVector Location(double component) => [component];

    protected sealed override RealVector NaturalParameters(double component)
    {
        var largest = constraint == Constraint.Probability ? 1 : double.MaxValue;
        var isValid = component >= 0 && component <= largest;
        if (!isValid)
            throw new EmException(new EmError.InvalidParameters(Invariant($"{component} is not a valid {parameter}.")));

        return Eta(component);
    }

    /// <summary>η of a value that is known to be in range.</summary>
    protected abstract RealVector Eta(double component);
}
