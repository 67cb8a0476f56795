namespace EmFunctional.Models;

/// <summary>The steps of <see cref="Mixture{TComponent}"/>.</summary>
public static class MixtureSteps
{
    extension<TComponent>(Steps<MixtureParameters<TComponent>, MixtureStatistics> steps)
    {
        /// <summary>M1: the weights.</summary>
        public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Weights => steps["M1"];

        /// <summary>M2: the components.</summary>
        public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Components => steps["M2"];

        /// <summary>
        /// C: an E-step that gives each row wholly to its likeliest component. <c>C-M</c> is classification EM (Celeux
        /// and Govaert 1992).
        /// </summary>
        public EmSchedule<MixtureParameters<TComponent>, MixtureStatistics> Classify => steps["C"];
    }
}
