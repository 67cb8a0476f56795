using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace EmFunctional;

// The law on draws of the parameters given complete data, whose density must be p ∝ exp(Q) × prior. A Metropolis move
// leaves p as it is, so under p as much probability flows forwards along any move as flows back. With Barker's (1965)
// chance of acceptance those flows are bounded, and need neither a derivative nor the normalising constant.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>The draws from which the length of each move, and the middle of the distribution, are taken.</summary>
    private const int PilotDraws = 16;

    /// <summary>How many parameters a case moves.</summary>
    private const int FlowsPerCase = 3;

    /// <summary>A move bends log p by this much, which makes it one conditional standard deviation.</summary>
    private const double BendOfMove = 1;

    /// <summary>Rounding, and draws that are kept from underflowing, upset the balance by less than this.</summary>
    private const double FlowAllowance = 2e-3;

    /// <summary>
    /// A prior that is not declared may shift the draws by this many standard deviations, beyond a flat one.
    /// </summary>
    private const double ShiftOfWeakPrior = 0.1;

    /// <summary>So many copies of the data swamp any prior.</summary>
    private const double CopiesThatSwampPrior = 1e4;

    /// <summary>The steps of the schedule or the model that draw parameters.</summary>
    private EmSchedule<TParams, TStats>[] GibbsSteps => field ??= [.. Cycle.Parts.Concat(OwnSteps).Where(IsGibbsStep)];

    private bool IsGibbsStep(EmSchedule<TParams, TStats> step)
    {
        var after = model.Describe((IsSampled ? MonteCarloEstep : model.Steps.E) >> step);
        var alone = model.Describe(step);
        var drawsParameters = alone.IsRandom && (alone.UpdatesAll || alone.Updates.Count > 0);

        // A whole Monte Carlo cycle also does that, but unlike a single step it can begin a schedule.
        return drawsParameters && after.Refusal is null && alone.Refusal is not null;
    }

    private Either<EmError, TParams> DrawPosterior(TStats statistics, Seed drawSeed) =>
        (model.Pieces.ClosedForm ?? model.Pieces).Posterior!(statistics, drawSeed);

    private Finding Posterior()
    {
        var point = PlausiblePoint();
        var seeds = seed.Split(SeedStream.Posterior);
        var complete = model.Has(Piece.Sampler)
            ? DrawsAt(point, DrawsPerEstep, seeds.Split(-1)).Last()
            : StatisticsAt(point);

        var drawsAll = model.Has(Piece.Posterior) && !model.HasHolds;
        var steps = drawsAll ? GibbsSteps.Prepend(model.Steps.Posterior) : GibbsSteps;
        return Finding.First(
            steps.DistinctBy(step => step.ToString()).Select(step => CheckDraws(step, complete, point, seeds))
        );
    }

    /// <summary>
    /// A strong prior that is not declared looks like a mistake, unless more data can be made to swamp it.
    /// </summary>
    private Finding CheckDraws(EmSchedule<TParams, TStats> step, TStats complete, TParams point, Seed seeds)
    {
        var finding = FlowsBalance(step, complete, point, seeds);
        if (finding is Finding.Held || model.Prior is not null || Monoid<TStats>.Derived is not { } monoid)
            return finding;

        var ofNoData = QOf(monoid.Scale(complete, 0));
        var holdsAllTheData = Math.Abs(ofNoData(point) - ofNoData(NewStart())) < NegligibleGain;
        if (!holdsAllTheData)
            return finding;

        var swamped = FlowsBalance(step, monoid.Scale(complete, CopiesThatSwampPrior), point, seeds);
        return swamped is Finding.Held ? swamped : finding;
    }

    private Finding FlowsBalance(EmSchedule<TParams, TStats> step, TStats complete, TParams point, Seed seeds)
    {
        // Each draw goes on from the last, so that a Metropolis step is judged as fairly as a direct draw.
        TParams Next(TParams current, Seed drawSeed) => model.Apply(step, complete, current, drawSeed).OrThrow();

        TParams[] pilot = [.. BurntInChain(point, Next, PilotDraws, seeds.Split(-2))];
        if (pilot.Select(model.Coordinates.Violation).FirstOrDefault(error => error is not null) is { } violation)
            return new Finding.Broken(
                $"{step} drew parameters that are not valid: {violation}",
                point,
                WrongPosterior,
                ModelPart.Posterior
            );

        var selected = model.Movable(point, model.Describe(step).Updates);
        Flow[] all = [.. Flow.Of(model.Coordinates.Blocks(point), selected)];
        Flow[] flows = [.. Turns.Of(seed, all.Length, FlowsPerCase).Select(turn => all[turn])];
        var target = new Target(model, complete, pilot);

        return SequentialTest.Run(FirstDraws, seeds, Claims);

        IEnumerable<Claim> Claims(int count, Seed drawSeeds)
        {
            RealVector[] draws = [.. BurntInChain(pilot[^1], Next, count, drawSeeds).Select(model.Coordinates.Values)];
            double[] densities = [.. draws.Select(target.LogDensity)];
            return flows.SelectMany(
                (flow, i) => ClaimsAbout(flow, flows[(i + 1) % flows.Length], target, draws, densities)
            );
        }
    }

    /// <summary>
    /// The net flow is zero if the draws are centred rightly. Weighted by where in the distribution it happens, it is
    /// zero if their spread is right, and weighted by another parameter, if their correlation is.
    /// </summary>
    private IEnumerable<Claim> ClaimsAbout(Flow flow, Flow other, Target target, RealVector[] draws, double[] densities)
    {
        var length = target.LengthOfMove(flow);
        (RealVector To, double Chance) Propose(int draw, double distance)
        {
            var (moved, logJacobian) = flow.Move(draws[draw], distance);

            // With no prior declared, the one that the move itself leaves unchanged is taken, which cancels the
            // Jacobian.
            var logRatio = target.LogDensity(moved) - densities[draw] + (model.Prior is null ? 0 : logJacobian);
            return (moved, double.IsNaN(logRatio) ? 0 : SpecialFunctions.Logistic(logRatio));
        }

        var forwards = draws.Select((_, draw) => Propose(draw, length)).ToArray();
        var back = draws.Select((_, draw) => Propose(draw, -length)).ToArray();

        // The logistic's slope is at most a quarter, and a prior changes both of the chances.
        var shiftByPrior = model.Prior is null ? target.SlopeOfReferencePrior(flow) * length + ShiftOfWeakPrior : 0;
        var allowance = FlowAllowance + shiftByPrior / 2;

        Claim NetFlow(Func<RealVector, double> weight, double share, string ifPositive, string ifNegative)
        {
            double Carried(int draw, (RealVector To, double Chance) move) =>
                move.Chance * (weight(draws[draw]) + weight(move.To)) / 2;

            var net = SampleMean.OfChain(
                draws.Select((_, draw) => Carried(draw, forwards[draw]) - Carried(draw, back[draw]))
            );
            var what =
                $"Over {draws.Length} draws, {flow.Name} {(net.Value > 0 ? ifPositive : ifNegative)} "
                + "for the density that Q and the prior give it.";
            ModelPart[] suspects = [ModelPart.Posterior, ModelPart.Prior, ModelPart.Q];
            return new(net, Expected: 0, share * allowance, () =>
                new Finding.Broken(what, target.Middle, WrongPosterior, suspects)
            );
        }

        // A prior shifts the draws to first order in its strength, and changes their shape only to second order.
        const double LeastShareInShape = 0.25;
        var shareInShape = Math.Clamp(shiftByPrior, LeastShareInShape, 1);
        yield return NetFlow(_ => 1, share: 1, "is too small", "is too large");
        yield return NetFlow(target.Standing(flow.Index), shareInShape, "varies too little", "varies too much");

        var correlation = $"has the wrong correlation with {other.Name}";
        if (other != flow)
            yield return NetFlow(target.Standing(other.Index), shareInShape, correlation, correlation);
    }

    private string WrongPosterior =>
        "The draw is not from the complete-data posterior: look for a count of only the observed rows, a scale in "
        + "place of a rate, or a prior that is left out."
        + (model.Prior is null ? " If it is under an informative prior, declare that with WithPrior." : "");

    /// <summary>The density that the draws should have, and where a few of them fell.</summary>
    private sealed class Target(Model<TParams, TStats> model, TStats complete, TParams[] pilot)
    {
        private readonly RealVector[] values = [.. pilot.Select(model.Coordinates.Values)];

        public TParams Middle => pilot[^1];

        /// <summary>
        /// A move may leave a space that only the model knows, and its Q may then refuse the parameters.
        /// </summary>
        public double LogDensity(RealVector at)
        {
            try
            {
                return Evaluation.ValueAt(
                    parameters => model.Q(complete, parameters),
                    model.Coordinates.FromValues(Middle, at)
                );
            }
            catch (ArgumentException)
            {
                return double.NegativeInfinity;
            }
        }

        public double LengthOfMove(Flow flow)
        {
            double AlongFlow(double[] x) => LogDensity(flow.Move(values[^1], x[0]).Values);

            // A bounded value moves in its logarithm, where a longer move would jump over the whole distribution.
            var longest = flow.ReferenceSlope > 0 ? 1 : double.PositiveInfinity;
            return Differences.StepSizes(AlongFlow, LogDensity(values[^1]), BendOfMove, [longest])[0];
        }

        /// <summary>
        /// A value with no declared bounds may still be a rate or a probability, under the prior for such.
        /// </summary>
        public double SlopeOfReferencePrior(Flow flow)
        {
            double[] draws = [.. values.Select(draw => draw[flow.Index])];
            if (!flow.IsUndeclared || draws.Min() <= 0)
                return flow.ReferenceSlope;

            var mean = draws.Average();
            var toNearestBound = draws.Max() < 1 ? Math.Min(mean, 1 - mean) : mean;
            return Flow.SlopeOfFlatPriors / toNearestBound;
        }

        /// <summary>Where one value stands among the draws, from −1 far below them to 1 far above.</summary>
        public Func<RealVector, double> Standing(int index)
        {
            var (mean, deviation) = values.Select(draw => draw[index]).MeanStandardDeviation();
            return at => at[index] == mean ? 0 : Math.Tanh((at[index] - mean) / deviation);
        }
    }
}
