mod brute_force;
mod differentiators;
mod examples;
