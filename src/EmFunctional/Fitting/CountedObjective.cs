namespace EmFunctional;

/// <summary>The objective of a model outside any run, with a count of the passes that it has cost.</summary>
internal sealed class CountedObjective<TParams, TStats>(Model<TParams, TStats> model, CancellationToken cancellation)
{
    public int Passes { get; private set; }

    /// <summary>The objective, or −∞ where it is not defined.</summary>
    public double At(TParams parameters) =>
        Estep(parameters).Map(expectation => model.Objective(parameters, expectation)).IfLeft(double.NegativeInfinity);

    /// <summary>Q from the statistics at a point, which costs one pass in all; or without Q, the objective.</summary>
    public Func<TParams, double> CheapestAround(TParams point)
    {
        if (model.Has(Piece.Q) && Estep(point).TryGet(out var expectation, out _))
            return parameters => model.Q(expectation.Statistics, parameters);
        return At;
    }

    public Either<EmError, Expectation<TStats>> Estep(TParams parameters)
    {
        EmResult.ThrowIfCancelled(cancellation);
        Passes++;
        return model.Estep(parameters);
    }
}
