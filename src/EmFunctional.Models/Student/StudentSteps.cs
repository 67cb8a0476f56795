namespace EmFunctional.Models;

/// <summary>The steps of <see cref="MultivariateStudent"/>.</summary>
public static class StudentSteps
{
    extension(Steps<StudentParameters, StudentStatistics> steps)
    {
        /// <summary>M1: the weighted mean.</summary>
        public EmSchedule<StudentParameters, StudentStatistics> Location => steps["M1"];

        /// <summary>M2: the weighted scatter about the current location, over n.</summary>
        public EmSchedule<StudentParameters, StudentStatistics> Scale => steps["M2"];

        /// <summary>M3: ν, on Q. It exists only when ν is estimated.</summary>
        public EmSchedule<StudentParameters, StudentStatistics> DegreesOfFreedom => steps["M3"];

        /// <summary>
        /// PX: location and scale with the scatter over Σ u, which converges faster (Kent, Tyler and Vardi 1994; Liu,
        /// Rubin and Wu 1998).
        /// </summary>
        public EmSchedule<StudentParameters, StudentStatistics> Expanded => steps["PX"];

        /// <summary>L: ν by ECME, on the observed likelihood. It exists only when ν is estimated.</summary>
        public EmSchedule<StudentParameters, StudentStatistics> Likelihood => steps["L"];
    }
}
