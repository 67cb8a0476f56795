namespace EmFunctional.Models;

/// <summary>The steps of <see cref="MarkovRegression"/>.</summary>
public static class MarkovRegressionSteps
{
    extension(Steps<MarkovParameters<GlmComponent>, MarkovRegressionStatistics> steps)
    {
        /// <summary>M1: the initial distribution and the transitions.</summary>
        public EmSchedule<MarkovParameters<GlmComponent>, MarkovRegressionStatistics> Transitions => steps["M1"];

        /// <summary>M2: the states' regressions.</summary>
        public EmSchedule<MarkovParameters<GlmComponent>, MarkovRegressionStatistics> States => steps["M2"];
    }
}
