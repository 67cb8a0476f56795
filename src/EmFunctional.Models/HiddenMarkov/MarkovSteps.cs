namespace EmFunctional.Models;

/// <summary>The steps of <see cref="HiddenMarkov{TComponent}"/>.</summary>
public static class MarkovSteps
{
    extension<TComponent>(Steps<MarkovParameters<TComponent>, LatentStatistics> steps)
    {
        /// <summary>M1: the initial distribution, the transitions and the share of any noise.</summary>
        public EmSchedule<MarkovParameters<TComponent>, LatentStatistics> Transitions => steps["M1"];

        /// <summary>M2: what the states emit.</summary>
        public EmSchedule<MarkovParameters<TComponent>, LatentStatistics> States => steps["M2"];
    }
}
