namespace EmFunctional;

/// <summary>The objective of a model outside any run, with a count of the passes that it has cost.</summary>
internal sealed class CountedObjective<TParams, TStats>(Model<TParams, TStats> model, CancellationToken cancellation)
{
    public int Passes { get; private set; }

    /// <summary>The objective, or −∞ where it is not defined.</summary>
    public double At(TParams parameters)
    {
        BeginPass();
        return model.ObjectiveAt(parameters).IfLeft(double.NegativeInfinity);
    }

    /// <summary>Q from the statistics at a point, which costs one pass in all; or without Q, the objective.</summary>
    public Func<TParams, double> CheapestAround(TParams point)
    {
        if (model.Has(Piece.Q) && Estep(point).TryGet(out var expectation, out _))
            return parameters => model.Q(expectation.Statistics, parameters);
        return At;
    }

    /// <summary>
    /// The point after one E-step and one M-step, which restore any tie among its values. Where they cannot be made,
    /// it is the point itself.
    /// </summary>
    public TParams AfterOneCycle(TParams point) =>
        Estep(point).Bind(expectation => model.Mstep(expectation.Statistics, point)).IfLeft(point);

    public Either<EmError, Expectation<TStats>> Estep(TParams parameters)
    {
        BeginPass();
        return model.Estep(parameters);
    }

    private void BeginPass()
    {
        EmResult.ThrowIfCancelled(cancellation);
        Passes++;
    }
}
