namespace EmFunctional;

public sealed partial class Steps<TParams, TStats>
{
    /// <summary>
    /// A cycle of AECM (Meng and van Dyk 1997): an E-step and an M-step with missing data of their own. The less that
    /// is missing, the faster its parameters move. A step on the model's Q may follow it only after another E.
    /// </summary>
    /// <param name="name">A word for it.</param>
    /// <param name="estep">The parameters → the expected statistics of this augmentation. It counts as a pass.</param>
    /// <param name="mstep">Those statistics and the parameters → the maximum of its Q over what it updates.</param>
    /// <param name="q">Its Q, by which the laws check both steps, and holds and priors are respected.</param>
    /// <param name="updates">The parameters that it changes.</param>
    public EmSchedule<TParams, TStats> Augmented<TOwn>(
        string name,
        Func<TParams, TOwn> estep,
        Func<TOwn, TParams, TParams> mstep,
        Func<TOwn, TParams, double> q,
        IEnumerable<string> updates
    )
    {
        estep = estep.Lent();
        q = q.Lent();
        var update = Model.Infallible(mstep).Lent();

        ValueList<string> updated = [.. updates];
        return new Step<TParams, TStats>(ScheduleText.CheckName(name), StepKind.Likelihood, updated, Act)
        {
            OwnQ = (running, from) =>
            {
                var statistics = estep(from);
                return parameters => q(statistics, parameters) + running.LogPrior(parameters);
            },
        };

        Position<TParams, TStats> Act(RunContext<TParams, TStats> context, Position<TParams, TStats> position)
        {
            var running = context.Model.Pieces;
            var own = new Model<TParams, TOwn>(
                new Pieces<TParams, TOwn>
                {
                    Q = q,
                    Coordinates = running.Coordinates,
                    Holds = running.Holds,
                    Prior = running.Prior,
                }
            );
            var current = position.Parameters;
            var next = ConstrainedStep.Update(own, update, updated, context.PriorIsDerived, estep(current), current);
            return position.MoveTo(next) with { ESteps = position.ESteps + 1 };
        }
    }
}
