namespace EmFunctional;

public static partial class Model
{
    /// <summary>
    /// A model from any fixed-point map, such as an MM update or a whole EM cycle. It iterates, is accelerated and
    /// stops as any other. With no objective, accelerators guard on the residual ‖F(θ) − θ‖, and rules watch the steps.
    /// </summary>
    /// <param name="map">F: parameters → the next parameters. Each call counts as a pass.</param>
    /// <param name="objective">
    /// What the map raises, if anything. Standard errors take it for a log-likelihood; where it is none, call
    /// <see cref="Model{TParams, TStats}.WithoutInference"/>.
    /// </param>
    public static Model<TParams, TParams> FromMap<TParams>(
        Func<TParams, TParams> map,
        Func<TParams, double>? objective = null
    )
    {
        ArgumentNullException.ThrowIfNull(map);

        // The map is the E-step, whose statistics are the next parameters, and the M-step only takes them.
        var pieces = Create(map, (TParams next, TParams _) => next, objective).Pieces;
        return new(pieces with { Name = "map", MstepKind = StepKind.Raise, IsBareMap = true });
    }
}
