namespace EmFunctional.Models;

/// <summary>The steps of <see cref="HiddenMarkov{TComponent}"/>.</summary>
public static class MarkovSteps
{
    extension<TComponent>(Steps<MarkovParameters<TComponent>, MarkovStatistics> steps)
    {
        /// <summary>M1: the initial distribution and the transitions.</summary>
        public EmSchedule<MarkovParameters<TComponent>, MarkovStatistics> Transitions => steps["M1"];

        /// <summary>M2: what the states emit.</summary>
        public EmSchedule<MarkovParameters<TComponent>, MarkovStatistics> States => steps["M2"];
    }
}
