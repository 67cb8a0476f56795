namespace EmFunctional.Models;

/// <summary>The steps of <see cref="StateSpace"/>. A level or a trend has only L besides M, and
/// more states than columns leave no M1 or M2.</summary>
public static class StateSpaceSteps
{
    extension(Steps<StateSpaceParameters, StateSpaceStatistics> steps)
    {
        /// <summary>M1: A, C and d, given the covariances.</summary>
        public EmSchedule<StateSpaceParameters, StateSpaceStatistics> Coefficients => steps["M1"];

        /// <summary>M2: Q and R, given the coefficients.</summary>
        public EmSchedule<StateSpaceParameters, StateSpaceStatistics> Variances => steps["M2"];

        /// <summary>PX: all the parameters of the general structure, by parameter expansion.</summary>
        public EmSchedule<StateSpaceParameters, StateSpaceStatistics> Expanded => steps["PX"];

        /// <summary>L: Q and R, on the observed likelihood.</summary>
        public EmSchedule<StateSpaceParameters, StateSpaceStatistics> Likelihood => steps["L"];
    }
}
