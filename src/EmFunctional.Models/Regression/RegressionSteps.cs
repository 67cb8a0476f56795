namespace EmFunctional.Models;

/// <summary>The steps of <see cref="NormalRegression"/>.</summary>
public static class RegressionSteps
{
    extension(Steps<RegressionParameters, Moments> steps)
    {
        /// <summary>M1: generalised least squares, given the covariance.</summary>
        public EmSchedule<RegressionParameters, Moments> Coefficients => steps["M1"];

        /// <summary>M2: the expected residual covariance, given the coefficients.</summary>
        public EmSchedule<RegressionParameters, Moments> Covariance => steps["M2"];
    }
}
