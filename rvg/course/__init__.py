"""Running a course: the learner's copy, exercises, grading, the HTML book and the command line."""
