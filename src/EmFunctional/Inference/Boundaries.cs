namespace EmFunctional;

/// <summary>Finds the parameters that have run into a boundary. EM only creeps up to one, so being near it has to be judged from the objective.</summary>
internal static class Boundaries
{
    private const double Negligible = 1e-6;

    /// <summary>A parameter is on the boundary when going further towards it costs nothing, while going back does. That takes all of a covariance with it.</summary>
    public static IEnumerable<string> Find<TParams>(FreeCoordinates<TParams> chart, Func<TParams, double> objective)
    {
        var top = objective(chart.Origin);
        var slack = Negligible + Rounding.ErrorBound(top) / 100;
        return chart
            .Axes.Select((axis, a) => (axis, a))
            .Where(at => at.axis.Bounded)
            .Where(at =>
            {
                Either<EmError, TParams> Moved(double step) =>
                    chart.Move(Differences.AxisStep(chart.Dimension, at.a, step));
                bool Flat(int side) =>
                    Moved(side) is var moved && (moved.IsLeft || top - objective.ValueAt(moved) < slack);
                bool Falls(int side) =>
                    Enumerable
                        .Range(0, 10)
                        .Select(doubling => Moved(side * (1 << doubling)))
                        .TakeWhile(moved => moved.IsRight)
                        .Any(moved => top - objective.ValueAt(moved) > 1e-3);
                int[] sides = at.axis.Block.Constraint is Constraint.Positive or Constraint.Probability
                    ? [-1, 1]
                    : [-1];
                return sides.Any(side =>
                    Flat(side) && Falls(-side) && (at.axis.Block.Constraint == Constraint.Covariance || !Falls(side))
                );
            })
            .SelectMany(at => at.axis.Block.Constraint == Constraint.Covariance ? at.axis.Block.Names : [at.axis.Name])
            .Distinct();
    }
}
