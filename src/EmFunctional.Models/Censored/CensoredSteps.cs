namespace EmFunctional.Models;

/// <summary>The steps of <see cref="CensoredRegression"/>.</summary>
public static class CensoredSteps
{
    extension(Steps<CensoredParameters, Moments> steps)
    {
        /// <summary>M1: least squares on the expected responses.</summary>
        public EmSchedule<CensoredParameters, Moments> Coefficients => steps["M1"];

        /// <summary>M2: the expected residual variance, given the coefficients.</summary>
        public EmSchedule<CensoredParameters, Moments> Variance => steps["M2"];

        /// <summary>L: one Newton step on the observed likelihood, in all the parameters.</summary>
        public EmSchedule<CensoredParameters, Moments> Likelihood => steps["L"];
    }
}
