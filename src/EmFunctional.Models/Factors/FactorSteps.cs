namespace EmFunctional.Models;

/// <summary>The steps of <see cref="FactorModel"/>.</summary>
public static class FactorSteps
{
    extension(Steps<FactorParameters, Moments> steps)
    {
        /// <summary>PX: all the parameters, by parameter expansion.</summary>
        public EmSchedule<FactorParameters, Moments> Expanded => steps["PX"];

        /// <summary>U: the uniquenesses, with the factors integrated out. An isotropic model lacks it.</summary>
        public EmSchedule<FactorParameters, Moments> Uniquenesses => steps["U"];
    }
}
