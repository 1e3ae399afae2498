mod brute_force;
mod differentiators;
mod examples;
mod findings;
mod limits;
