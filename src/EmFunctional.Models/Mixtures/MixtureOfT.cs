namespace EmFunctional.Models;

/// <summary>
/// A finite mixture. Its parameters are "weight" and those of its family; M1 updates the first and M2 the others. A fit lists the
/// components in rising order of their first mean, rate or probability, with ties settled by the next.
/// </summary>
public sealed class Mixture<TComponent> : Model<MixtureParameters<TComponent>, MixtureStatistics>
{
    private readonly MixtureDefinition<TComponent> definition;

    internal Mixture(MixtureDefinition<TComponent> definition)
        : base(definition.Define()) => this.definition = definition;

    /// <summary>The number of components.</summary>
    public int Components => definition.K;

    /// <summary>The family, with any levels that it took from the data.</summary>
    public Family<TComponent> Family => definition.Family;

    /// <summary>A weak conjugate prior on the data's own scale, under which no component can collapse. Pass it to <c>WithPrior</c>.</summary>
    /// <exception cref="InvalidOperationException">The family is your own.</exception>
    public Prior DefaultPrior =>
        new DirichletPrior("weight", 1)
        & (
            Family.DefaultPrior(definition.Data, Components)
            ?? throw new InvalidOperationException($"The {Family} family has no default prior.")
        );

    /// <summary>What ICL adds to BIC.</summary>
    internal double Doubt(MixtureParameters<TComponent> parameters)
    {
        var (doubt, table) = (0.0, definition.Encoded);
        definition.Pass.Each(table, parameters, (i, _, memberships) =>
            doubt -= 2 * table.Weight(i) * Math.Log(System.Numerics.Tensors.TensorPrimitives.Max(memberships))
        );
        return doubt;
    }
}
