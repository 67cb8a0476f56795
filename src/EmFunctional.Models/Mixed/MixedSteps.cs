namespace EmFunctional.Models;

/// <summary>The steps of <see cref="LinearMixed"/>.</summary>
public static class MixedSteps
{
    extension(Steps<MixedParameters, MixedStatistics> steps)
    {
        /// <summary>M1: least squares on the response less the expected effects.</summary>
        public EmSchedule<MixedParameters, MixedStatistics> Coefficients => steps["M1"];

        /// <summary>M2: G and σ², given the coefficients.</summary>
        public EmSchedule<MixedParameters, MixedStatistics> Variances => steps["M2"];

        /// <summary>PX: all the parameters, by parameter expansion.</summary>
        public EmSchedule<MixedParameters, MixedStatistics> Expanded => steps["PX"];

        /// <summary>L: the coefficients by ECME, which is generalised least squares.</summary>
        public EmSchedule<MixedParameters, MixedStatistics> Likelihood => steps["L"];
    }
}
