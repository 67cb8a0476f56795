namespace EmFunctional.Models;

/// <summary>The steps of <see cref="GlmMixture"/>.</summary>
public static class GlmMixtureSteps
{
    extension(Steps<GlmMixtureParameters, GlmMixtureStatistics> steps)
    {
        /// <summary>M1: the weights, or their log-odds.</summary>
        public EmSchedule<GlmMixtureParameters, GlmMixtureStatistics> Weights => steps["M1"];

        /// <summary>M2: each component's coefficients, and any variance.</summary>
        public EmSchedule<GlmMixtureParameters, GlmMixtureStatistics> Components => steps["M2"];

        /// <summary>C: an E-step that gives each row wholly to its likeliest component.</summary>
        public EmSchedule<GlmMixtureParameters, GlmMixtureStatistics> Classify => steps["C"];
    }
}
