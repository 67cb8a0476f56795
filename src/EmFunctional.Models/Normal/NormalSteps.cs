namespace EmFunctional.Models;

/// <summary>The steps of <see cref="MultivariateNormal"/>.</summary>
public static class NormalSteps
{
    extension(Steps<NormalParameters, Moments> steps)
    {
        /// <summary>M1: the mean of the completed rows.</summary>
        public EmSchedule<NormalParameters, Moments> Mean => steps["M1"];

        /// <summary>M2: their covariance about the current mean.</summary>
        public EmSchedule<NormalParameters, Moments> Covariance => steps["M2"];
    }
}
